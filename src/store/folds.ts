import { randomBytes } from 'node:crypto';
import type { Target } from '../config/config.js';
import type { Sql } from './sql.js';

/** The entries of a feed that one line stood for. They are in the history. */
export interface Fold extends Target {
  id: number;
  /** Names its page, and cannot be guessed. */
  token: string;
  feedName: string;
  count: number;
  madeAt: number;
}

const MOST_RECENT = 1000;
const FOLDS = `SELECT fold.id, token, destination, channel, name AS feedName, count, made_at AS madeAt
  FROM fold JOIN feed ON feed.id = fold.feed`;

export class Folds {
  /** By fold and reader, how many entries have been handed out, while some of those are still on their way. */
  private readonly handedOut = new Map<string, number>();
  constructor(private readonly sql: Sql) {}

  add(feedId: number, count: number, now: number): Pick<Fold, 'id' | 'token'> {
    const token = randomBytes(16).toString('hex');
    const { lastInsertRowid } = this.sql.run(
      'INSERT INTO fold VALUES (NULL, ?, ?, ?, ?)',
      token,
      feedId,
      count,
      now,
    );
    return { id: Number(lastInsertRowid), token };
  }

  named(token: string): Fold | undefined {
    return this.sql.row(`${FOLDS} WHERE token = ?`, token);
  }

  /** Each feed's latest fold, those made since a time, and any that the reader has begun, with how many entries they have had. Newest first. */
  unreadBy(reader: string, since: number): (Fold & { read: number })[] {
    const query = `SELECT folds.*, coalesce(fold_reader.count, 0) AS read
      FROM (${FOLDS} WHERE fold.id IN (SELECT (SELECT max(id) FROM fold WHERE fold.feed = feed.id) FROM feed
        UNION SELECT id FROM (SELECT * FROM fold ORDER BY id DESC LIMIT ${MOST_RECENT}) WHERE made_at > @since
        UNION SELECT fold FROM fold_reader WHERE reader = @reader)) AS folds
      LEFT JOIN fold_reader ON fold_reader.fold = folds.id AND reader = @reader
      WHERE coalesce(fold_reader.count, 0) < folds.count ORDER BY folds.id DESC`;
    return this.sql
      .rows<Fold & { read: number }>(query, { reader, since })
      .map((fold) => ({ ...fold, read: this.handedOut.get(`${fold.id} ${reader}`) ?? fold.read }))
      .filter(({ read, count }) => read < count);
  }

  /**
   * Notes that the entry at `index` is on its way to a reader, and gives what to call when it has arrived or failed.
   * Only an entry that arrived counts as read, and only if all before it did.
   */
  handOut(fold: Fold, reader: string, index: number): (hasArrived: boolean) => void {
    const key = `${fold.id} ${reader}`;
    this.handedOut.set(key, index + 1);
    return (hasArrived) => {
      if (this.handedOut.get(key) === index + 1) this.handedOut.delete(key);
      if (!hasArrived) return;
      this.sql.run('INSERT OR IGNORE INTO fold_reader VALUES (?, ?, 0)', fold.id, reader);
      const advance = 'UPDATE fold_reader SET count = count + 1 WHERE fold = ? AND reader = ? AND count = ?';
      this.sql.run(advance, fold.id, reader, index);
    };
  }

  skipRest(fold: Fold, reader: string): void {
    this.sql.run('INSERT OR REPLACE INTO fold_reader VALUES (?, ?, ?)', fold.id, reader, fold.count);
  }
}
