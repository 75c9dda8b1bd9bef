import type { Config } from '../config/config.js';
import { DAY } from '../text/units.js';

/** Rows that are deleted when they are old enough. */
export interface Pruning {
  keptFor: number | ((config: Config) => number);
  /** A condition on the table's rows, with the oldest time to keep as `@before`. */
  where: string;
}

/** What becomes of a table's rows in the course of years. No rule has a default, so none can be overlooked. */
export interface Table {
  /** The columns that tell its rows apart. */
  key: string;
  /** The column that holds a feed's id. A rename changes `feed.name` alone, so no table may go by that name. */
  feed: string | null;
  /** The rows of the feed `@feed` that go when it has been out of the config for long. */
  forget: string | null;
  prune: Pruning[];
  /**
   * When the file was overwritten while the bot ran: `add` puts the rows that we can still read beside those of the
   * other file. `replace` is for rows that are deleted when done with, where the other file's are out of date.
   */
  rescue: 'add' | 'replace';
}

const UNPOSTED = "position IS NULL AND fate <> 'waiting'";
/** However much the filters drop, the journal stays below about 170 MB beside the history. */
const MOST_UNPOSTED = 500_000;

const history = ({ settings }: Config): number => settings.history;
const linesOfNoFeed = (condition: string): string =>
  `queue IN (SELECT id FROM queue WHERE feed IS NULL AND ${condition}) AND queued_at < @before`;

/** Every table of feedcrier.db. Pruning and rescuing go through them in this order. */
export const TABLES: Record<string, Table> = {
  feed: { key: 'id', feed: 'id', forget: null, prune: [], rescue: 'add' },
  seen: { key: 'feed, hash', feed: 'feed', forget: 'feed = @feed', prune: [], rescue: 'add' },
  last_state: {
    key: 'feed, kind, subject',
    feed: 'feed',
    forget: 'feed = @feed',
    prune: [{ keptFor: 30 * DAY, where: "kind = 'hook' AND at < @before" }],
    rescue: 'add',
  },
  journal: {
    key: 'id',
    feed: 'feed',
    forget: null,
    prune: [
      {
        keptFor: history,
        where:
          'at < @before AND position IN (SELECT position FROM journal WHERE position NOT NULL ORDER BY position LIMIT 1000)',
      },
      { keptFor: (config) => Math.min(history(config), 30 * DAY), where: `${UNPOSTED} AND at < @before` },
      {
        keptFor: 0,
        where: `id IN (SELECT id FROM journal WHERE ${UNPOSTED} ORDER BY at DESC LIMIT 1000 OFFSET ${MOST_UNPOSTED})`,
      },
    ],
    rescue: 'add',
  },
  staged: { key: 'entry', feed: 'feed', forget: null, prune: [], rescue: 'replace' },
  // Before `queue`, since deleting a line changes its queue.
  outbox: {
    key: 'id',
    feed: null,
    forget: null,
    prune: [
      // Alerts that were refused for good belong to no feed, so nobody could drop them. They are in the log.
      { keptFor: DAY, where: linesOfNoFeed("status = 'aside'") },
      // After a week, one line stands for a person's others. This is for those who never came back.
      { keptFor: 365 * DAY, where: linesOfNoFeed("kind = 'private'") },
    ],
    rescue: 'replace',
  },
  queue: { key: 'id', feed: 'feed', forget: null, prune: [], rescue: 'replace' },
  fold_reader: {
    key: 'fold, reader',
    feed: null,
    forget: null,
    prune: [{ keptFor: history, where: 'fold IN (SELECT id FROM fold WHERE made_at < @before)' }],
    rescue: 'add',
  },
  fold: {
    key: 'id',
    feed: 'feed',
    forget: null,
    prune: [{ keptFor: history, where: 'made_at < @before' }],
    rescue: 'add',
  },
  publication: { key: 'id', feed: 'feed', forget: null, prune: [], rescue: 'replace' },
  link_target: {
    key: 'hash',
    feed: null,
    forget: null,
    prune: [{ keptFor: 30 * DAY, where: 'learned_at < @before' }],
    rescue: 'add',
  },
  state: {
    key: 'kind, key',
    feed: null,
    forget: "kind = 'feed' AND key = format('%d', @feed)",
    prune: [{ keptFor: 60 * DAY, where: "kind = 'source' AND value ->> 'fetchedAt' < @before" }],
    rescue: 'replace',
  },
  large_write: { key: 'id', feed: null, forget: null, prune: [], rescue: 'replace' },
  plugin_value: { key: 'plugin, key', feed: null, forget: null, prune: [], rescue: 'replace' },
  legacy_post: { key: 'channel, feed, url', feed: null, forget: null, prune: [], rescue: 'add' },
  legacy_feed: { key: 'channel, feed', feed: null, forget: null, prune: [], rescue: 'add' },
};
