import type { Priority, Target } from '../config/config.js';
import type { Message } from '../message.js';
import type { Sql } from './sql.js';

/** Lower goes first. Stored, so the numbers must stay. */
export const LEVELS: Record<'alert' | Priority, number> = { alert: 0, urgent: 1, high: 2, normal: 3, low: 4 };

export interface Post {
  feed: string;
  title: string;
  url: string;
  shortUrl?: string;
  mirror: boolean;
  /** The sections of the topic that get this post's link. */
  topics: string[];
}

/** What waits, as it is stored. */
export type Parcel =
  | { kind: 'post'; message: Message; post: Post }
  | { kind: 'copy'; message: Message }
  | { kind: 'alert'; message: Message; subject: string }
  | { kind: 'topic'; section: string; link: string };

/** Items that wait for the same things, and so go out in order. */
export interface Lane extends Target {
  kind: Parcel['kind'];
  level: number;
  idle: number;
}

/** Why an item is out of its lane: its feed is paused, or its line was refused for good. */
export type Hold = '' | 'paused' | 'aside';

export interface Item {
  id: number;
  feed: number | null;
  /** A post's batch, an alert's kind or a topic's section. */
  tag: string;
  queuedAt: number;
  parcel: Parcel;
}

export interface Backlog extends Lane {
  hold: Hold;
  count: number;
  oldest: number;
}

const IN_LANE =
  "destination = @destination AND channel = @channel AND hold = '' AND kind = @kind AND level = @level AND idle = @idle";
const ITEM = 'id, feed, tag, queued_at AS queuedAt, body';
const BACKLOG =
  'SELECT destination, channel, hold, kind, level, idle, count(*) AS count, min(queued_at) AS oldest FROM outbox';
const BY_LANE = 'GROUP BY destination, channel, hold, kind, level, idle';

type Row = Omit<Item, 'parcel'> & { body: string };

const itemOf = ({ body, ...row }: Row): Item => ({ ...row, parcel: JSON.parse(body) as Parcel });
const laneOf = ({ destination, channel, kind, level, idle }: Lane): Lane => ({
  destination,
  channel,
  kind,
  level,
  idle,
});

/** Everything that waits to be sent. Reading and posting meet only here. */
export class Outbox {
  /** Told of each lane that may have gained an item. */
  onQueued: (lane: Lane, queuedAt: number) => void = () => undefined;

  constructor(private readonly sql: Sql) {}

  add(at: Omit<Lane, 'kind'>, { feed, tag, queuedAt, parcel }: Omit<Item, 'id'>, hold: Hold = ''): void {
    const lane = laneOf({ ...at, kind: parcel.kind });
    this.sql.run(
      `INSERT INTO outbox (destination, channel, kind, level, idle, hold, feed, tag, queued_at, body)
       VALUES (@destination, @channel, @kind, @level, @idle, @hold, @feed, @tag, @queuedAt, @body)`,
      { ...lane, hold, feed, tag, queuedAt, body: JSON.stringify(parcel) },
    );
    this.onQueued(lane, queuedAt);
  }

  /** The first item of a lane, or the one `skip` places behind it. */
  peek(lane: Lane, skip: number = 0): Item | undefined {
    const row = this.sql.row<Row>(
      `SELECT ${ITEM} FROM outbox WHERE ${IN_LANE} ORDER BY id LIMIT 1 OFFSET ?`,
      laneOf(lane),
      skip,
    );
    return row && itemOf(row);
  }

  tagged(lane: Lane, tag: string): Item[] {
    return this.sql
      .rows<Row>(`SELECT ${ITEM} FROM outbox WHERE ${IN_LANE} AND tag = ? ORDER BY id`, laneOf(lane), tag)
      .map(itemOf);
  }

  remove(id: number): void {
    this.sql.run('DELETE FROM outbox WHERE id = ?', id);
  }

  setAside(id: number): void {
    this.sql.run("UPDATE outbox SET hold = 'aside' WHERE id = ?", id);
  }

  backlog(): Backlog[] {
    return this.sql.rows(`${BACKLOG} ${BY_LANE}`);
  }

  backlogOf(feedId: number): Backlog[] {
    return this.sql.rows(`${BACKLOG} WHERE feed = ? AND kind = 'post' ${BY_LANE}`, feedId);
  }

  holdsAtLeast({ destination, channel }: Target, count: number): boolean {
    const query = 'SELECT 1 FROM outbox WHERE destination = ? AND channel = ? LIMIT 1 OFFSET ?';
    return this.sql.value(query, destination, channel, count - 1) !== undefined;
  }

  /** The feeds that have items waiting, also those that the config no longer names. */
  waitingFeeds(): (Target & { id: number; name: string })[] {
    return this.sql.rows(
      'SELECT id, destination, channel, name FROM feed WHERE id IN (SELECT feed FROM outbox)',
    );
  }

  /** Moves a feed's posts to the lane of its present settings, so that they keep their order. */
  relane(feedId: number, { level, idle }: Pick<Lane, 'level' | 'idle'>): void {
    const update =
      "UPDATE outbox SET level = @level, idle = @idle WHERE feed = ? AND kind = 'post' AND (level, idle) <> (@level, @idle)";
    this.sql.run(update, { level, idle }, feedId);
  }

  /** Pauses a feed's posts, or frees them along with those that were set aside. */
  hold(feedId: number, paused: boolean): void {
    if (paused)
      this.sql.run(
        "UPDATE outbox SET hold = 'paused' WHERE feed = ? AND kind = 'post' AND hold = ''",
        feedId,
      );
    else this.sql.run("UPDATE outbox SET hold = '' WHERE feed = ? AND hold <> ''", feedId);
  }

  drop(feedId: number): number {
    return this.sql.run('DELETE FROM outbox WHERE feed = ?', feedId).changes;
  }

  /** Alerts that were refused for good belong to no feed, so nobody could drop them. They are in the log. */
  pruneAside(before: number): void {
    this.sql.run("DELETE FROM outbox WHERE feed IS NULL AND hold = 'aside' AND queued_at < ?", before);
  }
}
