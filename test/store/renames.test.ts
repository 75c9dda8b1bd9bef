import { readFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { Sql } from '../../src/store/sql.js';
import { lastWords, range, SITE, stories } from '../support/documents.js';
import { linesIn } from '../support/hooks.js';
import { test } from '../support/test.js';

const configure = (world, feeds) =>
  world.config({ alerts_channel: '#alerts', defaults: { period: '100ms' }, feeds: { '#a': feeds } });

describe.concurrent('ordinary edits', () => {
  test('a renamed feed keeps its history, its backlog and its pause', async ({ world }) => {
    configure(world, { Old: { url: world.write('feed', stories([1])) } });
    const bot = world.start();
    await bot.printed(/Story 1/);
    await bot.ask('pause Old', /Paused/);
    world.write('feed', stories([2, 1]));
    await bot.logged(/1 new, 1 seen/);
    configure(world, { New: { url: './feed', emoji: false } });
    await bot.printed(/Reloaded.*renamed Old to New in #a/);
    expect(await bot.ask('status New', /New in/)).toMatch(/paused.*1 waiting/);
    await bot.ask('resume New', /Story 2/);
    world.write('feed', stories([3, 2, 1]));
    await bot.printed(/\[New\] Story 3/);
    expect(bot.lines.filter((line) => line.includes('Story'))).toHaveLength(3);
  });

  test('names may be swapped or passed on while the bot is down, and preview knows', async ({ world }) => {
    const [one, two, three] = [1, 2, 3].map((n) => ({ url: world.write(`feed${n}`, stories([n])) }));
    configure(world, { A: one, B: two });
    await world.once();
    configure(world, { A: two, B: one });
    expect(await world.preview()).toEqual([]);
    expect((await world.once()).lines).toEqual([]);
    configure(world, { C: two, A: three, B: one });
    expect((await world.once()).lines).toEqual([expect.stringContaining('[A] Story 3')]);
  });

  test('`new` applies to a new URL with other entries, but not to the same feed elsewhere', async ({
    world,
  }) => {
    const readAt = async (name, numbers) => {
      configure(world, { Feed: { url: world.write(name, stories(numbers)) } });
      return lastWords((await world.once()).lines);
    };
    await readAt('first', [1]);
    expect(await readAt('other', range(11, 35))).toEqual(range(11, 13).map((n) => `${SITE}/${n}`));
    expect(await readAt('moved', range(30, 40))).toHaveLength(5);
  });

  test('a feed that fails on its first read after an edit says so at once', async ({ world }) => {
    configure(world, { Feed: { url: world.write('feed', stories([1])), period: '1h' } });
    const bot = world.start();
    await bot.printed(/Story 1/);
    configure(world, { Feed: { url: './feeed', period: '1h' }, Added: { url: './none', period: '1h' } });
    await bot.printed(/^#alerts Feed Feed in #a cannot be read with its new settings: there is no such file/);
    expect(await bot.printed(/^#alerts Feed Added/)).toContain('./none');
  });
});

test('a feed that is renamed and edited during an upgrade from format 1 posts nothing again', async ({
  world,
}) => {
  const database = new Sql(world.path('feedcrier.db'));
  database.exec(readFileSync(new URL('../fixtures/format-1.sql', import.meta.url), 'utf8')).close();
  const url = world.write('feed', stories([1, 2, 3]));
  world.config({ feeds: { '#news': { Renamed: { url, new: 'all', period: '200ms', max_wait: '1h' } } } });
  const bot = world.start();
  bot.type('resume');
  await bot.printed(/Story 3/);
  world.write('feed', stories([1, 2, 3, 4]));
  await bot.printed(/Story 4/);
  // In the sample, Story 1 is posted and Story 2 waits.
  expect(lastWords(linesIn(bot, '#news')).sort()).toEqual([2, 3, 4].map((n) => `${SITE}/${n}`));
});
