import type { Target } from '../config/config.js';
import type { Entry } from '../pipeline/entry.js';
import type { Sql } from './sql.js';

export interface HeldEntry {
  id: number;
  entry: Entry;
  /** The plugins that have seen it, and need not see it again. */
  passed: string[];
}

export interface HeldFeed extends Target {
  id: number;
  name: string;
  count: number;
  oldest: number;
}

/** New entries on their way to the outbox, which plugins have yet to see. */
export class Unscreened {
  /** Told of each feed that has gained some. */
  onHeld: (feedId: number) => void = () => undefined;

  constructor(private readonly sql: Sql) {}

  add(feedId: number, entries: Entry[], now: number): void {
    for (const entry of entries)
      this.sql.run("INSERT INTO screening VALUES (NULL, ?, ?, ?, '[]')", feedId, now, JSON.stringify(entry));
    if (entries.length > 0) this.onHeld(feedId);
  }

  of(feedId: number): HeldEntry[] {
    const query = 'SELECT id, entry, passed FROM screening WHERE feed = ? ORDER BY id';
    return this.sql
      .rows<{ id: number; entry: string; passed: string }>(query, feedId)
      .map(({ id, entry, passed }) => ({
        id,
        entry: JSON.parse(entry) as Entry,
        passed: JSON.parse(passed) as string[],
      }));
  }

  update({ id, entry, passed }: HeldEntry): void {
    const update = 'UPDATE screening SET entry = ?, passed = ? WHERE id = ?';
    this.sql.run(update, JSON.stringify(entry), JSON.stringify(passed), id);
  }

  /** Says whether it was still there. */
  remove(id: number): boolean {
    return this.sql.run('DELETE FROM screening WHERE id = ?', id).changes > 0;
  }

  /** Says how many entries that were. */
  drop(feedId: number): number {
    return this.sql.run('DELETE FROM screening WHERE feed = ?', feedId).changes;
  }

  feeds(): HeldFeed[] {
    return this.sql.rows(`SELECT feed.id, destination, channel, name, count, oldest FROM
      (SELECT feed, count(*) AS count, min(queued_at) AS oldest FROM screening GROUP BY feed) AS held
      CROSS JOIN feed ON feed.id = held.feed`);
  }
}
