import { chmodSync, copyFileSync } from 'node:fs';
import { count } from '../text/wording.js';
import type { FeedRow } from './feeds.js';
import { assertSound, createPrivate, migrate } from './open.js';
import { isStorageFault, Sql } from './sql.js';
import { type Table, TABLES } from './tables.js';

/** Rows from two files need not fit together. */
const MENDING = `
  DELETE FROM outbox WHERE NOT json_valid(body) OR queue NOT IN (SELECT id FROM queue);
  UPDATE queue SET (count, head) = (SELECT count(*), min(id) FROM outbox WHERE queue = queue.id);
  DELETE FROM queue WHERE count = 0;
  DELETE FROM staged WHERE NOT json_valid(body);
  DELETE FROM state WHERE NOT json_valid(value);
  DELETE FROM journal WHERE fate = 'waiting'
    AND id NOT IN (SELECT entry FROM outbox WHERE entry NOT NULL UNION SELECT entry FROM staged);
  INSERT OR IGNORE INTO journal (id, feed, destination, channel, fate, reason, title, url, at)
    SELECT entry, feed.id, destination, channel, 'waiting', '', content ->> 'title', content ->> 'url', queued_at
    FROM (SELECT entry, feed, body -> 'post' AS content, queued_at FROM outbox JOIN queue ON queue = queue.id WHERE entry NOT NULL
      UNION ALL SELECT entry, feed, body -> 'content', queued_at FROM staged) AS waiting
    JOIN feed ON feed.id = waiting.feed;
`;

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
 * adds what the connection can still read from its write-ahead log and its cache. The `feeds` keep their ids, since
 * the running bot goes by those. Gives what it saved, in words.
 */
export function salvage(damaged: Sql, feeds: FeedRow[], path: string, target: string): string {
  const rescued = startingPoint(path, target);
  try {
    return rescued.transaction(() => {
      const whole = Object.entries(TABLES).flatMap(([name, table]) =>
        copyTable({ damaged, rescued, feeds }, name, table) ? name : [],
      );
      keepOnly(feeds, rescued);
      rescued.exec(MENDING);
      const waiting = Number(rescued.value('SELECT count(*) FROM outbox'));
      const saved = whole.includes('outbox')
        ? `I saved ${count(waiting, 'waiting line')}`
        : 'Waiting lines are lost';
      return `${saved}, and some entries may be posted again. I wrote a new file`;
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

/** Says whether all of the table could be read. */
function copyTable(
  { damaged, rescued, feeds }: { damaged: Sql; rescued: Sql; feeds: FeedRow[] },
  name: string,
  { key, rescue }: Table,
): boolean {
  const copy = (selection: string, ...values: unknown[]): boolean =>
    readable(() => {
      for (const row of damaged.stream(`SELECT * FROM ${name} ${selection}`, ...values)) {
        const places = row.map(() => '?').join();
        // A page of another table yields rows that do not fit.
        readable(() => rescued.run(`INSERT OR REPLACE INTO ${name} VALUES (${places})`, row));
      }
      return true;
    }) ?? false;
  const isWhole = readable(() => damaged.value(`SELECT count(*) FROM ${name} NOT INDEXED`)) !== undefined;
  if (isWhole && rescue === 'replace') rescued.run(`DELETE FROM ${name}`);
  if (copy('NOT INDEXED')) return true;
  // Rows behind a lost page can still be reached from the end, or by their feed.
  if (key.startsWith('feed,')) for (const { id } of feeds) copy('WHERE feed = ?', id);
  else copy(`ORDER BY ${key.replaceAll(',', ' DESC,')} DESC`);
  return false;
}

function keepOnly(feeds: FeedRow[], rescued: Sql): void {
  const ids = JSON.stringify(feeds.map(({ id }) => id));
  for (const [name, { feed }] of Object.entries(TABLES)) {
    if (feed) rescued.run(`DELETE FROM ${name} WHERE ${feed} NOT IN (SELECT value FROM json_each(?))`, ids);
  }
  rescued.run('UPDATE feed SET name = char(10) || id');
  const save = `INSERT OR REPLACE INTO feed VALUES (@id, @destination, @channel, @name, @source,
    (SELECT removed_at FROM feed WHERE id = @id), coalesce((SELECT was_forgotten FROM feed WHERE id = @id), 0))`;
  for (const feed of feeds) rescued.run(save, feed);
}
