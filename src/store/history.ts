import type { Target } from '../config/config.js';
import type { Sql } from './sql.js';

export interface Posted extends Target {
  id: number;
  feed: string;
  title: string;
  url: string;
  postedAt: number;
}

export interface HistoryQuery {
  /** Unset: every channel. */
  target?: Target;
  words?: string;
  limit: number;
}

const COLUMNS = 'id, destination, channel, history.feed, history.title, url, posted_at AS postedAt';
const PRUNED_AT_ONCE = 1000;

/** Each word as a quoted prefix, so that nothing typed is query syntax. */
function searchTerms(words: string): string {
  const terms = words.match(/[\p{L}\p{N}\p{M}]+/gu)?.slice(0, 12) ?? [];
  return terms.map((term) => `"${term}"${term.length > 2 ? '*' : ''}`).join(' ') || '""';
}

/** What was posted, for `last`, `search` and the status page. */
export class History {
  constructor(private readonly sql: Sql) {}

  add({ destination, channel, feed, title, url, postedAt }: Omit<Posted, 'id'>): void {
    const insert =
      'INSERT INTO history (destination, channel, feed, title, url, posted_at) VALUES (?, ?, ?, ?, ?, ?)';
    this.sql.run(insert, destination, channel, feed, title, url, postedAt);
  }

  /** Newest first. */
  find({ target, words, limit }: HistoryQuery): Posted[] {
    const inChannel = target ? 'destination = @destination AND channel = @channel' : 'TRUE';
    const query = words
      ? `SELECT ${COLUMNS} FROM history_words CROSS JOIN history ON id = history_words.rowid
         WHERE history_words MATCH @terms AND ${inChannel} ORDER BY history_words.rowid DESC LIMIT @limit`
      : `SELECT ${COLUMNS} FROM history WHERE ${inChannel} ORDER BY id DESC LIMIT @limit`;
    return this.sql.rows(query, { ...target, terms: searchTerms(words ?? ''), limit });
  }

  /** Deletes a slice of the posts before a time, and says whether more may be left. */
  prune(before: number): boolean {
    const remove =
      'DELETE FROM history WHERE posted_at < ? AND id IN (SELECT id FROM history ORDER BY id LIMIT ?)';
    return this.sql.run(remove, before, PRUNED_AT_ONCE).changes === PRUNED_AT_ONCE;
  }
}
