import type { Target } from '../config/config.js';
import type { Sql } from './sql.js';

/** What stands beside a hash. */
export interface SeenRow {
  /** For a link: -1 if several entries shared it; in format 1, otherwise its id's hash. For a redirect: its target's. */
  partner: number;
  traits: string | null;
}

export const BARE_ROW: SeenRow = { partner: 0, traits: null };

/** The hashes of the entries that each feed has met. */
export class Seen {
  constructor(private readonly sql: Sql) {}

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
