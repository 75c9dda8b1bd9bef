import type { Priority, Target } from '../config/config.js';
import type { KnownFeed } from './feeds.js';
import type { Line, LineContent, NewLine } from './line.js';
import type { Sql } from './sql.js';

/** Lower goes first. Stored, so the numbers must stay. */
export const LEVELS: Record<'alert' | Priority | 'private', number> = {
  alert: 0,
  urgent: 1,
  high: 2,
  normal: 3,
  low: 4,
  private: 5,
};

/** Lines that wait for the same things, and so go out in order. */
export interface Lane extends Target {
  /** `post` takes in the remarks about posts, and what plugins say in a channel. */
  kind: 'post' | 'copy' | 'alert' | 'topic' | 'private';
  level: number;
  idle: number;
  /** A feed's other rules of time and number, as deliver/timing.ts writes them. Empty if it has none. */
  timing: string;
  /** 1 once a burst or a digest has been put together from these lines. */
  released: number;
  /** 1 if an operator has said that they need not wait. */
  flushed: number;
}

export type LaneSettings = Pick<Lane, 'level' | 'idle' | 'timing'>;

/** Why a line is out of its lane: its feed is paused, or it was refused for good. */
export type Hold = '' | 'paused' | 'aside';

export interface Backlog extends Lane {
  hold: Hold;
  count: number;
  oldest: number;
}

/** A line as one row, with the columns of its queue. */
export interface OutboxRow extends Lane, Pick<Line, 'feed' | 'tag' | 'queuedAt'> {
  id: number | null;
  hold: Hold;
  body: string;
}

type Row = Pick<Line, 'id' | 'level' | 'feed' | 'tag' | 'queuedAt'> & { body: string };

const SWEPT_AT_ONCE = 1000;
const LANE_KEYS = ['destination', 'channel', 'kind', 'level', 'idle', 'timing', 'released', 'flushed'];
const LANE_COLUMNS = LANE_KEYS.join(', ');
const LANE = LANE_KEYS.map((key) => `${key} = @${key}`).join(' AND ');
/** The queues of one feed that are free to go in one lane. */
const OF_FEED = `queue.id IN (SELECT id FROM queue INDEXED BY queue_by_feed WHERE feed = @feed AND hold = '' AND ${LANE})`;
const LINES =
  'SELECT outbox.id, level, feed, tag, queued_at AS queuedAt, body FROM queue CROSS JOIN outbox ON queue = queue.id';
/** The lines of a dropped queue wait only to be swept away, and those of a folded one to be recorded. */
const WAITING = "hold NOT IN ('dropped', 'folded')";
const BACKLOG = `SELECT ${LANE_COLUMNS}, hold, sum(count) AS count, min(queued_at) AS oldest
  FROM queue CROSS JOIN outbox ON outbox.id = head WHERE ${WAITING}`;
const BY_LANE = `GROUP BY ${LANE_COLUMNS}, hold`;
const ROWS = `SELECT outbox.id, ${LANE_COLUMNS}, hold, feed, tag, queued_at AS queuedAt, body
  FROM outbox JOIN queue ON queue = queue.id WHERE ${WAITING}`;

const lineOf = ({ body, ...row }: Row): Line => ({ ...row, ...(JSON.parse(body) as LineContent) });

export function laneOf({
  destination,
  channel,
  kind,
  level,
  idle,
  timing = '',
  released = 0,
  flushed = 0,
}: Partial<Lane> & Pick<Lane, 'destination' | 'channel' | 'kind' | 'level' | 'idle'>): Lane {
  return { destination, channel, kind, level, idle, timing, released, flushed };
}

function laneKindOf({ kind }: LineContent): Lane['kind'] {
  return kind === 'copy' || kind === 'alert' || kind === 'topic' || kind === 'private' ? kind : 'post';
}

/**
 * Everything that waits to be sent. Reading and posting meet only here.
 * Each feed's lines stand in a queue of their own, so that nothing takes longer because more lines wait.
 */
export class Outbox {
  /** Told of each lane that may have gained a line. */
  onQueued: (lane: Lane, queuedAt: number) => void = () => undefined;

  constructor(private readonly sql: Sql) {}

  add(
    at: Target & Pick<Lane, 'level' | 'idle'> & Partial<Lane>,
    { feed, tag, queuedAt, ...content }: NewLine,
    hold: Hold = '',
  ): void {
    const lane = laneOf({ ...at, kind: laneKindOf(content) });
    this.insert({ ...lane, feed, tag, queuedAt, id: null, hold, body: JSON.stringify(content) });
    this.onQueued(lane, queuedAt);
  }

  insert(row: OutboxRow): void {
    const { sql } = this;
    const find = `SELECT id FROM queue INDEXED BY queue_by_feed WHERE feed IS @feed AND hold = @hold AND ${LANE}`;
    const create = `INSERT INTO queue (${LANE_COLUMNS}, hold, feed) VALUES (@${LANE_KEYS.join(', @')}, @hold, @feed)`;
    sql.transaction(() => {
      const queue = sql.value<number>(find, row) ?? sql.run(create, row).lastInsertRowid;
      sql.run('INSERT INTO outbox VALUES (@id, ?, @tag, @queuedAt, @body)', row, queue);
    });
  }

  /** The first line of a lane, or the one `skip` places behind it. */
  peek(lane: Lane, skip: number = 0): Line | undefined {
    const firstQueues = `SELECT id FROM queue WHERE ${LANE} AND hold = '' ORDER BY head LIMIT ?`;
    return this.firstOf(this.sql.rows(firstQueues, laneOf(lane), skip + 1), skip + 1)[skip];
  }

  private firstOf(queues: { id: number }[], limit: number): Line[] {
    const query = `${LINES} WHERE queue.id = ? ORDER BY outbox.id LIMIT ?`;
    const rows = queues.flatMap(({ id }) => this.sql.rows<Row>(query, id, limit));
    return rows
      .sort((a, b) => a.id - b.id)
      .slice(0, limit)
      .map(lineOf);
  }

  /** The oldest lines that wait for a channel, or of one of its feeds, whatever holds them. */
  oldest({ destination, channel }: Target, feed: number | undefined, limit: number): Line[] {
    const query = `SELECT id FROM queue WHERE destination = @destination AND channel = @channel AND ${WAITING}
      AND (@feed IS NULL OR feed = @feed) ORDER BY head LIMIT ?`;
    return this.firstOf(this.sql.rows(query, { destination, channel, feed: feed ?? null }, limit), limit);
  }

  tagged(lane: Lane, tag: string): Line[] {
    const query = `${LINES} WHERE ${LANE} AND hold = '' AND tag = ? ORDER BY outbox.id`;
    return this.sql.rows<Row>(query, laneOf(lane), tag).map(lineOf);
  }

  remove(id: number): void {
    this.sql.run('DELETE FROM outbox WHERE id = ?', id);
  }

  setAside(id: number): void {
    const row = this.sql.row<OutboxRow>(`${ROWS} AND outbox.id = ?`, id);
    this.remove(id);
    if (row) this.insert({ ...row, hold: 'aside' });
  }

  /** The first lines of one feed in a lane, and how many it has there. */
  firstOfFeed(lane: Lane, feed: number, limit: number): { lines: Line[]; count: number } {
    const queues = this.sql.rows<{ id: number; count: number }>(
      `SELECT id, count FROM queue WHERE ${OF_FEED}`,
      { ...laneOf(lane), feed },
    );
    return { lines: this.firstOf(queues, limit), count: queues.reduce((sum, { count }) => sum + count, 0) };
  }

  /** Takes all lines of a feed out of a lane, as those that a fold stands for. */
  fold(lane: Lane, feed: number, fold: number): void {
    this.sql.run(`UPDATE queue SET hold = 'folded', fold = @fold WHERE ${OF_FEED}`, {
      ...laneOf(lane),
      feed,
      fold,
    });
  }

  /** The first lines of a fold that are not yet in the history. */
  folded(limit: number): { target: Target; fold: number; lines: Line[] } | undefined {
    const query =
      'SELECT id, destination, channel, fold FROM queue WHERE fold NOT NULL ORDER BY fold, head LIMIT 1';
    const queue = this.sql.row<Target & { id: number; fold: number }>(query);
    return queue && { target: queue, fold: queue.fold, lines: this.firstOf([queue], limit) };
  }

  /** Lets a feed's waiting posts go without waiting, and says how many they are. */
  flush(feedId: number): number {
    const ofFeed = "feed = ? AND kind = 'post' AND hold = ''";
    this.sql.run(`UPDATE queue SET flushed = 1 WHERE ${ofFeed}`, feedId);
    return Number(this.sql.value(`SELECT total(count) FROM queue WHERE ${ofFeed}`, feedId));
  }

  backlog(): Backlog[] {
    return this.sql.rows(`${BACKLOG} ${BY_LANE}`);
  }

  backlogOf(feedId: number): Backlog[] {
    return this.sql.rows(`${BACKLOG} AND feed = ? AND kind = 'post' ${BY_LANE}`, feedId);
  }

  holdsAtLeast({ destination, channel }: Target, count: number): boolean {
    const query = `SELECT total(count) FROM queue WHERE destination = ? AND channel = ? AND ${WAITING}`;
    return Number(this.sql.value(query, destination, channel)) >= count;
  }

  /** The feeds that have lines waiting, also those that the config no longer names. */
  waitingFeeds(): KnownFeed[] {
    return this.sql.rows(
      `SELECT id, destination, channel, name FROM feed WHERE id IN (SELECT feed FROM queue WHERE ${WAITING})`,
    );
  }

  /** Moves a feed's posts to the lane of its present settings, so that they keep their order. */
  relane(feedId: number, settings: LaneSettings): void {
    const update = `UPDATE queue SET level = @level, idle = @idle, timing = @timing
      WHERE feed = ? AND kind = 'post' AND (level, idle, timing) <> (@level, @idle, @timing)`;
    this.sql.run(update, settings, feedId);
  }

  /** Pauses a feed's posts, or frees them along with those that were set aside. */
  hold(feedId: number, paused: boolean): void {
    const pause = "UPDATE queue SET hold = 'paused' WHERE feed = ? AND kind = 'post' AND hold = ''";
    const free = "UPDATE queue SET hold = '' WHERE feed = ? AND hold IN ('paused', 'aside')";
    this.sql.run(paused ? pause : free, feedId);
  }

  /** Says how many lines that were. */
  drop(feedId: number): number {
    const count = this.sql.value(`SELECT total(count) FROM queue WHERE feed = ? AND ${WAITING}`, feedId);
    this.sql.run("UPDATE queue SET hold = 'dropped' WHERE feed = ? AND hold <> 'folded'", feedId);
    return Number(count);
  }

  /** Deletes a slice of the lines that were dropped, and says whether more may be left. */
  sweep(): boolean {
    const remove = `DELETE FROM outbox WHERE id IN
      (SELECT outbox.id FROM queue CROSS JOIN outbox ON queue = queue.id WHERE hold = 'dropped' LIMIT ?)`;
    return this.sql.run(remove, SWEPT_AT_ONCE).changes === SWEPT_AT_ONCE;
  }

  countPrivate(): number {
    return Number(this.sql.value("SELECT total(count) FROM queue WHERE feed IS NULL AND kind = 'private'"));
  }
}
