import { type Config, targetKey } from '../config/config.js';
import { DAY } from '../text/units.js';
import type { Feeds, KnownFeed } from './feeds.js';
import type { Sql } from './sql.js';
import { TABLES } from './tables.js';

const PRUNED_AT_ONCE = 1000;
const FORGET_FEEDS_AFTER = 180 * DAY;
const FEEDS = 'SELECT id, destination, channel, name, removed_at AS removedAt FROM feed';

/** Deletes what is no longer needed, by the rules of `TABLES`. */
export class Retention {
  constructor(
    private readonly sql: Sql,
    private readonly feeds: Feeds,
    /** Told of each row of `state` that was deleted, since those are also held in memory. */
    private readonly onStateDeleted: (kind: string, key: string) => void,
  ) {}

  /** Works in slices, so that the bot is never blocked. Says whether more may be left. */
  pruneSlice(config: Config, now: number): boolean {
    for (const [name, { key, prune }] of Object.entries(TABLES)) {
      for (const { keptFor, where } of prune) {
        const before = now - (typeof keptFor === 'number' ? keptFor : keptFor(config));
        const slice = `(${key}) IN (SELECT ${key} FROM ${name} WHERE ${where} LIMIT ${PRUNED_AT_ONCE})`;
        if (this.delete(name, slice, { before }) === PRUNED_AT_ONCE) return true;
      }
    }
    this.noteRemovedFeeds(now);
    return this.forgetOneFeed(config, now - FORGET_FEEDS_AFTER);
  }

  wasForgotten(feedId: number): boolean {
    return this.sql.value('SELECT was_forgotten FROM feed WHERE id = ?', feedId) === 1;
  }

  /** Notes which feeds have left the config, and which have come back. */
  private noteRemovedFeeds(now: number): void {
    const changed = this.sql
      .rows<KnownFeed & { removedAt: number | null }>(FEEDS)
      .filter(({ id, removedAt }) => Boolean(this.feeds.current(id)) !== (removedAt === null));
    this.sql.transaction(() => {
      for (const { id, removedAt } of changed)
        this.sql.run('UPDATE feed SET removed_at = ? WHERE id = ?', removedAt === null ? now : null, id);
    });
  }

  private forgetOneFeed({ feeds }: Config, removedBefore: number): boolean {
    const query = `${FEEDS} WHERE removed_at < ? AND (EXISTS (SELECT 1 FROM seen WHERE seen.feed = feed.id)
      OR EXISTS (SELECT 1 FROM last_state WHERE last_state.feed = feed.id))`;
    // With `dedup: channel`, the others go by what a removed feed saw.
    const deduplicated = new Set(
      feeds.flatMap(({ place, settings }) => (settings.dedup === 'channel' ? targetKey(place) : [])),
    );
    const feed = this.sql
      .rows<KnownFeed>(query, removedBefore)
      .find((each) => !deduplicated.has(targetKey(each)));
    if (!feed) return false;
    this.sql.transaction(() => {
      for (const [name, { forget }] of Object.entries(TABLES))
        if (forget) this.delete(name, forget, { feed: feed.id });
      this.sql.run('UPDATE feed SET was_forgotten = 1 WHERE id = ?', feed.id);
    });
    return true;
  }

  private delete(table: string, where: string, values: object): number {
    const statement = `DELETE FROM ${table} WHERE ${where}`;
    if (table !== 'state') return this.sql.run(statement, values).changes;
    const rows = this.sql.transaction(() =>
      this.sql.rows<{ kind: string; key: string }>(`${statement} RETURNING kind, key`, values),
    );
    for (const { kind, key } of rows) this.onStateDeleted(kind, key);
    return rows.length;
  }
}
