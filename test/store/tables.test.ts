import { expect } from 'vitest';
import { migrate } from '../../src/store/open.js';
import { Sql } from '../../src/store/sql.js';
import { TABLES } from '../../src/store/tables.js';
import { test } from '../support/test.js';

const database = migrate(new Sql(':memory:'));
const tables = database
  .rows("SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite_%'")
  .map(({ name }) => name);
/** These hold hashes of irc-rss-feed-bot's own names. */
const IMPORTED = ['legacy_post', 'legacy_feed'];

test('each table says how it is renamed, forgotten, pruned and rescued', () => {
  expect(Object.keys(TABLES).sort()).toEqual(tables.toSorted());
});

test.for(tables)('the rules of %s fit its columns', (name) => {
  const { key, feed, forget, prune } = TABLES[name];
  const columns = database.rows('SELECT name, type, pk FROM pragma_table_info(?) ORDER BY pk', name);
  expect(columns.flatMap((column) => (column.pk ? column.name : [])).join(', ')).toBe(key);
  const feedColumns = columns.filter((column) => column.name === 'feed' && !IMPORTED.includes(name));
  expect(feedColumns.map((column) => [column.name, column.type])).toEqual(
    feed === 'feed' ? [['feed', 'INTEGER']] : [],
  );
  for (const where of [forget ?? 'TRUE', ...prune.map((rule) => rule.where)])
    expect(database.rows(`SELECT * FROM ${name} WHERE ${where}`, { feed: 1, before: 1 })).toEqual([]);
});
