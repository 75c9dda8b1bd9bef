import type { Target } from '../config/config.js';
import type { Sql } from './sql.js';
import { searchWords } from './word-search.js';

export interface Posted extends Target {
  id: number;
  feedId: number;
  /** The feed's present name. */
  feed: string;
  title: string;
  url: string;
  postedAt: number;
}

export interface HistoryQuery {
  /** Unset: every channel. */
  target?: Target;
  feedId?: number;
  words?: string;
  limit: number;
}

const FROM = 'FROM journal CROSS JOIN feed ON feed.id = journal.feed WHERE position NOT NULL';
const POSTS = `SELECT journal.id, feed.destination, feed.channel, feed AS feedId, name AS feed, title, url, at AS postedAt ${FROM}`;

/** The part of the journal that was posted or folded, in that order: for `last`, `search`, `more` and the pages. */
export class History {
  constructor(private readonly sql: Sql) {}

  /** In the order in which they would have been posted. */
  inFold(fold: number, skip: number, limit: number): Posted[] {
    return this.sql.rows(`${POSTS} AND fold = ? ORDER BY position LIMIT ? OFFSET ?`, fold, limit, skip);
  }

  /** Newest first. */
  async find({ target, feedId, words, limit }: HistoryQuery): Promise<Posted[]> {
    const inChannel = target ? 'journal.destination = @destination AND journal.channel = @channel' : 'TRUE';
    const scope = feedId === undefined ? inChannel : 'journal.feed = @feedId';
    const values = { ...target, feedId };
    if (!words) return this.sql.rows(`${POSTS} AND ${scope} ORDER BY position DESC LIMIT ?`, values, limit);
    const rows = `SELECT position AS number, name || ' ' || title AS text ${FROM} AND ${scope} AND position < @before`;
    const positions = await searchWords(this.sql, { rows, values, words, limit });
    return positions.flatMap((position) => this.sql.row<Posted>(`${POSTS} AND position = ?`, position) ?? []);
  }
}
