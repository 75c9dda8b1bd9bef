import type { Target } from '../config/config.js';
import type { KnownFeed } from './feeds.js';
import type { Sql } from './sql.js';

/** What stands beside a hash. */
export interface SeenRow {
  /** Five short hashes of the entry as it was last met. Null in the rows of format 1, and for a bare hash. */
  traits: string | null;
  /** For a link: several entries had it. */
  isShared?: boolean;
  /** For a link of format 1: its entry had an id. */
  hadId?: boolean;
  /** For a link that is recorded for the first time: its entry is another feed's to post, so it must keep no copy back. */
  isUnposted?: boolean;
}

export const BARE_ROW: SeenRow = { traits: null };
/** As `link_flag`. Format 1 wrote the hash of the entry's id there, which is above zero. */
const SHARED = -1;

/** The hashes of the entries that each feed has met. */
export class Seen {
  constructor(private readonly sql: Sql) {}

  hasAny(feedId: number): boolean {
    return this.sql.value('SELECT 1 FROM seen WHERE feed = ? LIMIT 1', feedId) !== undefined;
  }

  /** Those of the hashes that are known. */
  recall(feedId: number, hashes: number[]): Map<number, SeenRow> {
    if (hashes.length === 0) return new Map();
    const query = `SELECT json_group_array(json_array(hash, traits, link_flag))
      FROM json_each(?) AS asked CROSS JOIN seen ON seen.feed = ? AND seen.hash = asked.value`;
    const json = this.sql.value<string>(query, JSON.stringify(hashes), feedId) ?? '[]';
    const rows = JSON.parse(json) as [hash: number, traits: string | null, flag: number][];
    return new Map(
      rows.map(([hash, traits, flag]) => [hash, { traits, isShared: flag === SHARED, hadId: flag > 0 }]),
    );
  }

  record(feedId: number, rows: Iterable<[number, SeenRow]>): void {
    const insert = `INSERT INTO seen (feed, hash, link_flag, traits, is_unposted)
      SELECT ?, value ->> 0, value ->> 1, value ->> 2, value ->> 3 FROM json_each(?) WHERE TRUE
      ON CONFLICT DO UPDATE SET link_flag = excluded.link_flag, traits = excluded.traits`;
    const values = Array.from(rows, ([hash, { isShared, traits, isUnposted }]) => [
      hash,
      isShared ? SHARED : 0,
      traits,
      isUnposted ? 1 : 0,
    ]);
    if (values.length > 0) this.sql.run(insert, feedId, JSON.stringify(values));
  }

  /** The name of another feed in this channel that has met the link, unless its entry still waits or was dropped. */
  otherFeedThatHad({ destination, channel }: Target, feedId: number, link: number): string | undefined {
    const query = `SELECT name FROM seen JOIN feed ON feed.id = seen.feed
      WHERE hash = @link AND destination = @destination AND channel = @channel AND seen.feed <> @feedId AND NOT is_unposted
        AND NOT EXISTS (SELECT 1 FROM journal INDEXED BY journal_by_link
          WHERE link = @link AND journal.feed = seen.feed AND fate = 'waiting') LIMIT 1`;
    return this.sql.value<string>(query, { link, destination, channel, feedId });
  }

  /** In one channel, or in all. */
  feedsThatSaw(hash: number, target: Target | undefined, limit: number): KnownFeed[] {
    const query = `SELECT id, destination, channel, name FROM feed CROSS JOIN seen ON seen.feed = feed.id AND hash = @hash
      WHERE @destination IS NULL OR (destination = @destination AND channel = @channel) LIMIT @limit`;
    return this.sql.rows(query, { destination: null, channel: null, ...target, hash, limit });
  }

  /** This index slows every poll a little, so it is only made once a feed asks for `dedup: channel`. */
  indexByHash(): void {
    this.sql.run('CREATE INDEX IF NOT EXISTS seen_by_hash ON seen (hash)');
  }
}
