import type { Priority, Target } from '../config/config.js';
import type { KnownFeed } from './feeds.js';
import type { Item, ItemContent, ItemOrigin } from './outbox-item.js';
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

/** Items that wait for the same things, and so go out in order. */
export interface Lane extends Target {
  /** `post` includes the remarks about posts. */
  kind: 'post' | 'copy' | 'alert' | 'topic' | 'private';
  level: number;
  idle: number;
  /** A feed's other rules of time and number, as deliver/timing.ts writes them. Empty if it has none. */
  timing: string;
  /** 1 once a burst or a digest has been put together from these items. */
  released: number;
  /** 1 if an operator has said that they need not wait. */
  flushed: number;
}

export type LaneSettings = Pick<Lane, 'level' | 'idle' | 'timing'>;

/** Empty while a queue's items are in their lane. Else more of their batch is to come, their feed is paused, or they were refused for good. */
export type QueueStatus = '' | 'gathering' | 'paused' | 'aside';

export interface Backlog extends Lane {
  status: QueueStatus;
  count: number;
  oldest: number;
}

/** Items that will not be sent, and have yet to be entered in the journal. */
export interface EndedItems {
  target: Target;
  /** The fold that stands for them. Null if an operator dropped them. */
  fold: number | null;
  reason: string;
  items: Item[];
}

type Row = Omit<Item, 'kind'> & { body: string };

const LANE_KEYS = ['destination', 'channel', 'kind', 'level', 'idle', 'timing', 'released', 'flushed'];
const LANE_COLUMNS = LANE_KEYS.join(', ');
const LANE = LANE_KEYS.map((key) => `${key} = @${key}`).join(' AND ');
/** The queues of one feed that are free to go in one lane. */
const OF_FEED = `queue.id IN (SELECT id FROM queue INDEXED BY queue_by_feed WHERE feed = @feed AND status = '' AND ${LANE})`;
const ITEMS = `SELECT outbox.id, level, feed, entry, tag, queued_at AS queuedAt, lines_sent AS linesSent, body,
    coalesce((SELECT name FROM feed WHERE feed.id = queue.feed), '') AS feedName
  FROM queue CROSS JOIN outbox ON queue = queue.id`;
/** Dropping or folding a queue touches one row. Its items are then taken out in slices. */
const WAITING = "status NOT IN ('dropped', 'folded')";
const BACKLOG = `SELECT ${LANE_COLUMNS}, status, sum(count) AS count, min(queued_at) AS oldest
  FROM queue CROSS JOIN outbox ON outbox.id = head WHERE ${WAITING}`;
const BY_LANE = `GROUP BY ${LANE_COLUMNS}, status`;

const itemOf = ({ body, ...row }: Row): Item => ({ ...row, ...(JSON.parse(body) as ItemContent) });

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

/**
 * Everything that waits to be sent. Reading and posting meet only here.
 * Each feed's items stand in a queue of their own, so that nothing takes longer because more items wait.
 */
export class Outbox {
  /** Told of each lane that may have gained an item. */
  onQueued: (lane: Lane, queuedAt: number) => void = () => undefined;

  constructor(private readonly sql: Sql) {}

  add(
    at: Target & Pick<Lane, 'level' | 'idle'> & Partial<Lane>,
    { feed, entry = null, tag, queuedAt, linesSent = 0 }: ItemOrigin,
    content: ItemContent,
    status: QueueStatus = '',
  ): void {
    const lane = laneOf({ ...at, kind: content.kind === 'remark' ? 'post' : content.kind });
    this.sql.transaction(() => {
      const insert =
        'INSERT INTO outbox (queue, entry, tag, queued_at, lines_sent, body) VALUES (?, ?, ?, ?, ?, ?)';
      const queue = this.queueFor(lane, feed, status);
      this.sql.run(insert, queue, entry, tag, queuedAt, linesSent, JSON.stringify(content));
    });
    if (!status) this.onQueued(lane, queuedAt);
  }

  private queueFor(lane: Lane, feed: number | null, status: QueueStatus): number {
    const values = { ...lane, feed, status };
    // A lane may be shared by thousands of feeds, and thousands of lanes belong to none.
    const find = `SELECT id FROM queue INDEXED BY queue_by_${feed === null ? 'lane' : 'feed'} WHERE feed IS @feed AND status = @status AND ${LANE}`;
    const create = `INSERT INTO queue (${LANE_COLUMNS}, status, feed) VALUES (@${LANE_KEYS.join(', @')}, @status, @feed)`;
    return this.sql.value<number>(find, values) ?? Number(this.sql.run(create, values).lastInsertRowid);
  }

  /** The first item of a lane, or the one `skip` places behind it. */
  peek(lane: Lane, skip: number = 0): Item | undefined {
    const firstQueues = `SELECT id FROM queue WHERE ${LANE} AND status = '' ORDER BY head LIMIT ?`;
    return this.firstOf(this.sql.rows(firstQueues, laneOf(lane), skip + 1), skip + 1)[skip];
  }

  private firstOf(queues: { id: number }[], limit: number): Item[] {
    const query = `${ITEMS} WHERE queue.id = ? ORDER BY outbox.id LIMIT ?`;
    const rows = queues.flatMap(({ id }) => this.sql.rows<Row>(query, id, limit));
    return rows
      .sort((a, b) => a.id - b.id)
      .slice(0, limit)
      .map(itemOf);
  }

  /** An item, and those of its batch that stand behind it in its queue. */
  batchFrom({ id, tag }: Item, limit: number): Item[] {
    const query = `${ITEMS} WHERE queue.id = (SELECT queue FROM outbox WHERE id = @id) AND tag = @tag AND outbox.id >= @id
      ORDER BY outbox.id LIMIT @limit`;
    return this.sql.rows<Row>(query, { id, tag, limit }).map(itemOf);
  }

  /** The oldest items that wait for a channel, or of one of its feeds, whatever they wait for. */
  oldest({ destination, channel }: Target, feed: number | undefined, limit: number): Item[] {
    const query = `SELECT id FROM queue WHERE destination = @destination AND channel = @channel AND ${WAITING}
      AND (@feed IS NULL OR feed = @feed) ORDER BY head LIMIT ?`;
    return this.firstOf(this.sql.rows(query, { destination, channel, feed: feed ?? null }, limit), limit);
  }

  tagged(lane: Lane, tag: string): Item[] {
    const query = `${ITEMS} WHERE ${LANE} AND status = '' AND tag = ? ORDER BY outbox.id`;
    return this.sql.rows<Row>(query, laneOf(lane), tag).map(itemOf);
  }

  countTagged(lane: Lane, tag: string): number {
    const query = `SELECT count(*) FROM queue CROSS JOIN outbox ON queue = queue.id WHERE ${LANE} AND status = '' AND tag = ?`;
    return Number(this.sql.value(query, laneOf(lane), tag));
  }

  /** Private lines that were queued before a time, apart from those with one tag. */
  privateBefore(time: number, exceptTag: string, limit: number): (Item & Target)[] {
    const query = `${ITEMS.replace('SELECT', 'SELECT destination, channel,')} WHERE kind = 'private' AND queued_at < ? AND tag <> ? LIMIT ?`;
    return this.sql
      .rows<Row & Target>(query, time, exceptTag, limit)
      .map((row) => ({ ...row, ...itemOf(row) }));
  }

  /** If lines wait for so many people, discards those of the one who has waited longest, and says so. */
  dropLongestAway(mostPeople: number): boolean {
    const people = "FROM queue INDEXED BY private_queue_by_age WHERE kind = 'private'";
    if (Number(this.sql.value(`SELECT count(*) ${people}`)) < mostPeople) return false;
    return (
      this.sql.run(`DELETE FROM outbox WHERE queue = (SELECT id ${people} ORDER BY head LIMIT 1)`).changes > 0
    );
  }

  remove(id: number): void {
    this.sql.run('DELETE FROM outbox WHERE id = ?', id);
  }

  /** Says whether the entry's post was still waiting. */
  removeEntry(entry: number): boolean {
    const remove = `DELETE FROM outbox WHERE entry = ? AND (SELECT ${WAITING} FROM queue WHERE id = outbox.queue)`;
    return this.sql.run(remove, entry).changes > 0;
  }

  noteLineSent(id: number): void {
    this.sql.run('UPDATE outbox SET lines_sent = lines_sent + 1 WHERE id = ?', id);
  }

  /** The item keeps its id, and so its place for the time when it is tried again. */
  setAside(id: number): void {
    const query = `SELECT ${LANE_COLUMNS}, feed, entry, tag, queued_at, lines_sent, body
      FROM outbox JOIN queue ON queue = queue.id WHERE outbox.id = ? AND ${WAITING}`;
    const row = this.sql.row<Lane & Pick<Item, 'feed'>>(query, id);
    if (!row) return;
    this.remove(id);
    const insert = `INSERT INTO outbox (id, queue, entry, tag, queued_at, lines_sent, body)
      VALUES (?, ?, @entry, @tag, @queued_at, @lines_sent, @body)`;
    this.sql.run(insert, id, this.queueFor(laneOf(row), row.feed, 'aside'), row);
  }

  /** The first items of one feed in a lane, and how many it has there. */
  firstOfFeed(lane: Lane, feed: number, limit: number): { items: Item[]; count: number } {
    const queues = this.sql.rows<{ id: number; count: number }>(
      `SELECT id, count FROM queue WHERE ${OF_FEED}`,
      {
        ...laneOf(lane),
        feed,
      },
    );
    return { items: this.firstOf(queues, limit), count: queues.reduce((sum, { count }) => sum + count, 0) };
  }

  /** Takes all items of a feed out of a lane, as those that a fold stands for. */
  fold(lane: Lane, feed: number, fold: number, reason: string): void {
    const update = `UPDATE queue SET status = 'folded', fold = @fold, reason = @reason WHERE ${OF_FEED}`;
    this.sql.run(update, { ...laneOf(lane), feed, fold, reason });
  }

  /** Takes out all that a feed has waiting, and says how many items that were. */
  drop(feedId: number, reason: string): number {
    const count = this.sql.value(`SELECT total(count) FROM queue WHERE feed = ? AND ${WAITING}`, feedId);
    this.sql.run(
      `UPDATE queue SET status = 'dropped', reason = ? WHERE feed = ? AND ${WAITING}`,
      reason,
      feedId,
    );
    return Number(count);
  }

  /** The first of the items that were folded or dropped. Folded ones come first, since people may ask for them. */
  ended(limit: number): EndedItems | undefined {
    const query = `SELECT id, destination, channel, fold, reason FROM queue WHERE reason NOT NULL
      ORDER BY fold IS NULL, fold, head LIMIT 1`;
    const queue = this.sql.row<Target & { id: number } & Pick<EndedItems, 'fold' | 'reason'>>(query);
    return queue && { ...queue, target: queue, items: this.firstOf([queue], limit) };
  }

  /** Lets a feed's waiting posts go without waiting, and says how many they are. */
  flush(feedId: number): number {
    const ofFeed = "feed = ? AND kind = 'post' AND status = ''";
    this.sql.run(`UPDATE queue SET flushed = 1 WHERE ${ofFeed}`, feedId);
    return Number(this.sql.value(`SELECT total(count) FROM queue WHERE ${ofFeed}`, feedId));
  }

  /** Of channels alone, unless people's lanes are asked for. */
  backlog(withPrivate: boolean = false): Backlog[] {
    return this.sql.rows(`${BACKLOG} AND (? OR kind <> 'private') ${BY_LANE}`, Number(withPrivate));
  }

  backlogOf(feedId: number): Backlog[] {
    return this.sql.rows(`${BACKLOG} AND feed = ? AND kind = 'post' ${BY_LANE}`, feedId);
  }

  /** The queue in which an entry's post waits. */
  backlogAround(entry: number): Backlog | undefined {
    return this.sql.row(
      `${BACKLOG} AND queue.id = (SELECT queue FROM outbox WHERE entry = ?) ${BY_LANE}`,
      entry,
    );
  }

  countIn({ destination, channel }: Target): number {
    const query = `SELECT total(count) FROM queue WHERE destination = ? AND channel = ? AND ${WAITING}`;
    return Number(this.sql.value(query, destination, channel));
  }

  countPrivate(): number {
    return Number(this.sql.value("SELECT total(count) FROM queue WHERE feed IS NULL AND kind = 'private'"));
  }

  /** The feeds that have items waiting, also those that the config no longer names. */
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

  gatheringFeeds(): number[] {
    return this.sql
      .rows<{ feed: number }>("SELECT DISTINCT feed FROM queue WHERE status = 'gathering'")
      .map(({ feed }) => feed);
  }

  endGathering(feedId: number, status: QueueStatus): void {
    this.sql.run("UPDATE queue SET status = ? WHERE feed = ? AND status = 'gathering'", status, feedId);
    for (const lane of this.backlogOf(feedId)) if (!lane.status) this.onQueued(laneOf(lane), lane.oldest);
  }

  /** Pauses a feed's posts, or frees them along with those that were set aside. */
  setPaused(feedId: number, isPaused: boolean): void {
    const pause = "UPDATE queue SET status = 'paused' WHERE feed = ? AND kind = 'post' AND status = ''";
    const free = "UPDATE queue SET status = '' WHERE feed = ? AND status IN ('paused', 'aside')";
    this.sql.run(isPaused ? pause : free, feedId);
  }
}
