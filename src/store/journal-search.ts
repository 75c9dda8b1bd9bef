import type { Target } from '../config/config.js';
import type { Fate } from './journal.js';
import type { Sql } from './sql.js';
import { searchWords } from './word-search.js';

export interface JournalEntry extends Target {
  id: number;
  feedId: number;
  /** The feed's present name. */
  feed: string;
  title: string;
  url: string;
  fate: Fate;
  reason: string;
  /** When it came to that fate. */
  at: number;
}

const FROM = `FROM journal CROSS JOIN feed ON feed.id = journal.feed
  WHERE (@destination IS NULL OR (journal.destination = @destination AND journal.channel = @channel))`;
const ENTRIES = `SELECT journal.id, feed.destination, feed.channel, feed AS feedId, name AS feed, title, url, fate, reason, at ${FROM}`;

const scopeOf = (target: Target | undefined): object => ({
  destination: target?.destination ?? null,
  channel: target?.channel ?? null,
});

/** Finds entries of any fate, the latest first. Without a `target`, it looks in every channel. */
export class JournalSearch {
  constructor(private readonly sql: Sql) {}

  /** By the hash of the link, as it was posted or as the source gave it. */
  byLink(target: Target | undefined, link: number, limit: number): JournalEntry[] {
    const query = `${ENTRIES} AND journal.id IN
      (SELECT id FROM journal WHERE link = @link UNION SELECT id FROM journal WHERE alias = @link)
      ORDER BY journal.id DESC LIMIT @limit`;
    return this.sql.rows(query, { ...scopeOf(target), link, limit });
  }

  async byWords(target: Target | undefined, words: string, limit: number): Promise<JournalEntry[]> {
    // The scope is part of the text and not of the condition, so that each slice is quick however rare the channel is.
    const rows = `SELECT journal.id AS number,
        iif(@destination IS NULL OR (journal.destination = @destination AND journal.channel = @channel), name || ' ' || title, '') AS text
      FROM journal CROSS JOIN feed ON feed.id = journal.feed WHERE journal.id < @before`;
    const values = scopeOf(target);
    const ids = await searchWords(this.sql, { rows, values, words, limit });
    return ids.flatMap(
      (id) => this.sql.row<JournalEntry>(`${ENTRIES} AND journal.id = @id`, { ...values, id }) ?? [],
    );
  }
}
