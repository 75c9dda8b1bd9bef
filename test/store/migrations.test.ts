import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { MIGRATIONS } from '../../src/store/migrations/index.js';
import { Sql } from '../../src/store/sql.js';
import { linesIn } from '../support/hooks.js';
import { test } from '../support/test.js';
import { writeFormat3Config, writeRespelled } from '../support/upgrade.js';
import { until } from '../support/wait.js';

function restore(world, ...samples) {
  const database = new Sql(world.path('feedcrier.db'));
  for (const name of samples)
    database.exec(readFileSync(new URL(`../fixtures/${name}`, import.meta.url), 'utf8'));
  database.close();
}

test('the present format has a sample', () => {
  const sample = readFileSync(
    new URL(`../fixtures/format-${MIGRATIONS.length}.sql`, import.meta.url),
    'utf8',
  );
  expect(sample).toContain(`PRAGMA user_version = ${MIGRATIONS.length};`);
});

test('format 3 opens whole', async ({ world }) => {
  restore(world, 'format-3.sql');
  writeFormat3Config(world, { numbers: [4, 1], price: 'Now 40' });
  const bot = world.start();
  await bot.printed(/Now 40 \(was Now 50\)/);
  expect(await bot.ask('count', /Count/)).toBe('Count 2');
  expect(await bot.ask('search 13', /ago|now/)).toContain('[Many] Story 13');
  await until(async () => /paused.*3 waiting/.test(await bot.ask('status Feed', /^Feed in/)));
  bot.type('resume');
  await until(() => linesIn(bot, '#news').length === 4);
  expect(
    linesIn(bot, '#news')
      .map((line) => line.split(' → ')[0])
      .sort(),
  ).toEqual(['Said before', ...[2, 3, 4].map((n) => `[Feed] Story ${n}`)]);
  expect(bot.out).not.toMatch(/^#bursts \[/m);
});

test('an upgrade repeats nothing where a title or link now comes out differently', async ({ world }) => {
  restore(world, 'format-1.sql', 'format-1-spellings.sql');
  const before = readFileSync(world.path('feedcrier.db'));
  writeRespelled(world, ['Fresh']);
  expect((await world.preview()).map(({ title }) => title)).toEqual(Array(5).fill('Fresh'));
  expect(readFileSync(world.path('feedcrier.db')).equals(before)).toBe(true);
  expect((await world.once()).lines).toEqual(Array(5).fill(expect.stringContaining('] Fresh')));
  writeRespelled(world, []);
  expect((await world.once()).lines).toEqual([]);
});
