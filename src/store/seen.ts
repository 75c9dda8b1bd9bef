import { type Feed, sourceOf, type Target } from '../config/config.js';
import { keyOf } from '../runtime/hash.js';
import type { Sql } from './sql.js';

/** What stands beside a hash. */
export interface SeenRow {
  /** For a link: -1 if several entries shared it; in format 1, otherwise its id's hash. For a redirect: its target's. */
  partner: number;
  traits: string | null;
}

export const BARE_ROW: SeenRow = { partner: 0, traits: null };
const NO_SOURCE = -1;

/** The hashes of the entries that each feed has met. */
export class Seen {
  /** For a store that cannot be written: by its key, the number of each feed that was renamed. */
  readonly renamed = new Map<string, number>();

  constructor(private readonly sql: Sql) {}

  /** The number by which other tables name a feed, if it has one yet. */
  feedId({ key, place, name }: Feed): number | undefined {
    return this.renamed.get(key) ?? this.idOf(place, name);
  }

  ensureFeedId(feed: Feed): number {
    return this.feedId(feed) ?? this.addFeed(feed.place, feed.name, keyOf(sourceOf(feed)));
  }

  /** For lines that come from no feed, but wait under a name as if they did. */
  ensureSpeakerId(target: Target, name: string): number {
    return this.idOf(target, name) ?? this.addFeed(target, name, NO_SOURCE);
  }

  private idOf({ destination, channel }: Target, name: string): number | undefined {
    const query = 'SELECT id FROM feed WHERE destination = ? AND channel = ? AND name = ?';
    return this.sql.value<number>(query, destination, channel, name);
  }

  private addFeed({ destination, channel }: Target, name: string, source: number): number {
    const insert = 'INSERT INTO feed (destination, channel, name, source) VALUES (?, ?, ?, ?)';
    return Number(this.sql.run(insert, destination, channel, name, source).lastInsertRowid);
  }

  hasAny(feedId: number): boolean {
    return this.sql.value('SELECT 1 FROM seen WHERE feed = ? LIMIT 1', feedId) !== undefined;
  }

  /** Those of the hashes that are known. */
  recall(feedId: number, hashes: number[]): Map<number, SeenRow> {
    const query = `SELECT json_group_array(json_array(hash, json_object('partner', partner, 'traits', traits)))
      FROM json_each(?) AS asked CROSS JOIN seen ON seen.feed = ? AND seen.hash = asked.value`;
    const rows = this.sql.value<string>(query, JSON.stringify(hashes), feedId) ?? '[]';
    return new Map(JSON.parse(rows) as [number, SeenRow][]);
  }

  record(feedId: number, rows: ReadonlyMap<number, SeenRow>): void {
    const insert =
      'INSERT OR REPLACE INTO seen SELECT ?, value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)';
    const values = Array.from(rows, ([hash, { partner, traits }]) => [hash, partner, traits]);
    if (rows.size > 0) this.sql.run(insert, feedId, JSON.stringify(values));
  }

  /** The name of a feed in this channel that has met the hash. */
  feedThatSaw({ destination, channel }: Target, hash: number): string | undefined {
    const query = `SELECT name FROM seen JOIN feed ON feed.id = seen.feed
      WHERE hash = ? AND destination = ? AND channel = ? LIMIT 1`;
    return this.sql.value<string>(query, hash, destination, channel);
  }

  /** This index slows every poll a little, so it is only made once a feed asks for `dedup: channel`. */
  indexByHash(): void {
    this.sql.run('CREATE INDEX IF NOT EXISTS seen_by_hash ON seen (hash)');
  }
}
