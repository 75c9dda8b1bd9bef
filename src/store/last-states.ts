import type { Sql } from './sql.js';

/**
 * - `hook`: what a webhook last said of a thing that its sender brings up again, such as a group of alerts.
 * - `watch`: the value of a watched page.
 * - `topic`: the post whose link a section of the channel's topic has.
 * - `entry`: something about one entry, such as its revision or the target of its link. The subject is a hash.
 */
export type StateKind = 'hook' | 'watch' | 'topic' | 'entry';

/** New states by their subject. Undefined forgets one. */
export type StateChanges = ReadonlyMap<string, string | undefined>;

const MOST_RECALLED = 2000;

/** What each feed last said about each subject, so that the next thing that it says can be compared with that. */
export class LastStates {
  constructor(private readonly sql: Sql) {}

  /** The latest ones of a kind, by their subject. */
  all(feedId: number, kind: StateKind): Map<string, string> {
    const query =
      'SELECT subject, state FROM last_state WHERE feed = ? AND kind = ? ORDER BY at DESC LIMIT ?';
    return this.bySubject(query, feedId, kind, MOST_RECALLED);
  }

  of(feedId: number, kind: StateKind, subjects: string[]): Map<string, string> {
    const query = `SELECT subject, state FROM json_each(?) AS asked
      CROSS JOIN last_state ON feed = ? AND kind = ? AND subject = asked.value`;
    return subjects.length > 0 ? this.bySubject(query, JSON.stringify(subjects), feedId, kind) : new Map();
  }

  /** Undefined forgets the subject. */
  set(feedId: number, kind: StateKind, subject: string, state: string | undefined, now: number): void {
    if (state === undefined)
      this.sql.run(
        'DELETE FROM last_state WHERE feed = ? AND kind = ? AND subject = ?',
        feedId,
        kind,
        subject,
      );
    else
      this.sql.run(
        'INSERT OR REPLACE INTO last_state VALUES (?, ?, ?, ?, ?)',
        feedId,
        kind,
        subject,
        state,
        now,
      );
  }

  private bySubject(query: string, ...values: unknown[]): Map<string, string> {
    const rows = this.sql.rows<{ subject: string; state: string }>(query, ...values);
    return new Map(rows.map(({ subject, state }) => [subject, state]));
  }
}
