import { type Config, targetKey } from '../config/config.js';
import type { Feeds, KnownFeed } from './feeds.js';
import type { Sql } from './sql.js';

const FEEDS = 'SELECT id, destination, channel, name, removed_at AS removedAt FROM feed';

/** The feeds that the database knows, and the config no longer names. */
export class RemovedFeeds {
  constructor(
    private readonly sql: Sql,
    private readonly feeds: Feeds,
  ) {}

  /** Notes which have gone, and which have come back. */
  review(now: number): void {
    const changed = this.sql
      .rows<KnownFeed & { removedAt: number | null }>(FEEDS)
      .filter(({ id, removedAt }) => Boolean(this.feeds.current(id)) !== (removedAt === null));
    this.sql.transaction(() => {
      for (const { id, removedAt } of changed)
        this.sql.run('UPDATE feed SET removed_at = ? WHERE id = ?', removedAt === null ? now : null, id);
    });
  }

  /** Deletes the hashes of one feed that was removed before a time, and gives its id. */
  forgetOne({ feeds }: Config, before: number): number | undefined {
    const query = `${FEEDS} WHERE removed_at < ? AND (EXISTS (SELECT 1 FROM seen WHERE seen.feed = feed.id) OR id IN (SELECT feed FROM watch))`;
    // With `dedup: channel`, the others go by what a removed feed saw.
    const shared = new Set(
      feeds.flatMap(({ place, settings }) => (settings.dedup === 'channel' ? targetKey(place) : [])),
    );
    const row = this.sql
      .rows<KnownFeed>(query, before)
      .find((each) => !shared.has(targetKey(each)) && !this.feeds.current(each.id));
    if (!row) return undefined;
    this.sql.transaction(() => {
      this.sql.run('DELETE FROM watch WHERE feed = ?', row.id);
      this.sql.run('DELETE FROM seen WHERE feed = ?', row.id);
      this.sql.run("DELETE FROM state WHERE kind = 'feed' AND key = ?", String(row.id));
      this.sql.run('UPDATE feed SET was_forgotten = 1 WHERE id = ?', row.id);
    });
    return row.id;
  }

  wasForgotten(feedId: number): boolean {
    return this.sql.value('SELECT was_forgotten FROM feed WHERE id = ?', feedId) === 1;
  }
}
