import { chmodSync, copyFileSync } from 'node:fs';
import { count } from '../text/wording.js';
import { assertSound, createPrivate, migrate } from './open.js';
import { Outbox } from './outbox.js';
import { isStorageFault, Sql } from './sql.js';

type Row = Record<string, unknown>;

/** Undefined if the pages that hold the rows are gone. */
function readable<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (!isStorageFault(error)) throw error;
    return undefined;
  }
}

/** An open connection still has all of a file that was deleted or renamed, but not of one that was overwritten. */
export function copyWhole(database: Sql, target: string): boolean {
  if (readable(() => database.value('PRAGMA integrity_check(1)')) !== 'ok') return false;
  database.run('VACUUM INTO ?', target);
  return true;
}

/**
 * For a file that was overwritten in place: starts from what is at `path` now, if that is a database of ours, and
 * adds what the connection can still read from its journal and its cache. Gives what it saved, in words.
 */
export function salvage(damaged: Sql, path: string, target: string): string {
  const rescued = startingPoint(path, target);
  try {
    return rescued.transaction(() => {
      const feedIds = copyFeeds(damaged, rescued);
      const waiting = copyOutbox(damaged, rescued, feedIds);
      const lines =
        waiting === undefined ? 'The waiting lines are lost' : `I saved ${count(waiting, 'waiting line')}`;
      return `${lines}, and some entries may be posted again. I wrote a new file`;
    });
  } finally {
    rescued.close();
  }
}

function startingPoint(path: string, target: string): Sql {
  try {
    copyFileSync(path, target);
    chmodSync(target, 0o600);
    assertSound(target);
  } catch {
    createPrivate(target);
  }
  return migrate(new Sql(target).exec('PRAGMA journal_mode = DELETE'));
}

/** Gives each feed's new id by its old one. */
function copyFeeds(damaged: Sql, rescued: Sql): Map<unknown, number> {
  const ids = new Map<unknown, number>();
  for (const feed of readable(() => damaged.rows<Row>('SELECT * FROM feed')) ?? []) {
    const insert = `INSERT INTO feed (destination, channel, name) VALUES (@destination, @channel, @name)
      ON CONFLICT DO UPDATE SET name = name RETURNING id`;
    const id = readable(() => rescued.value<number>(insert, feed));
    if (id === undefined) continue;
    ids.set(feed.id, id);
    const seen = readable(() => damaged.rows<Row>('SELECT * FROM seen WHERE feed = ?', feed.id)) ?? [];
    const copy = 'INSERT OR REPLACE INTO seen VALUES (?, @hash, @link_flag, @traits)';
    readable(() => seen.forEach((row) => rescued.run(copy, id, row)));
  }
  return ids;
}

/** The other file's waiting lines have most likely been posted since, so ours take their place. */
function copyOutbox(damaged: Sql, rescued: Sql, feedIds: Map<unknown, number>): number | undefined {
  return readable(() =>
    rescued.transaction(() => {
      const rows = new Outbox(damaged).rows();
      rescued.run('DELETE FROM outbox');
      const outbox = new Outbox(rescued);
      for (const row of rows) outbox.insert({ ...row, feed: feedIds.get(row.feed) ?? null });
      return rows.length;
    }),
  );
}
