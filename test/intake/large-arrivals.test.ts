import { describe, expect } from 'vitest';
import { Sql } from '../../src/store/sql.js';
import { lastWords, range, SITE } from '../support/documents.js';
import { BEARER, hook, linesIn, listening } from '../support/hooks.js';
import { test } from '../support/test.js';
import { until } from '../support/wait.js';

const table = (numbers) => ['title,link', ...numbers.map((n) => `Story ${n},${SITE}/${n}`)].join('\n');
const links = (numbers) => numbers.map((n) => `${SITE}/${n}`);

function configure(world, numbers, settings, more) {
  world.config({
    ...more,
    feeds: { '#news': { Table: { url: world.write('table', table(numbers)), csv: true, ...settings } } },
  });
}

function ask(world, query) {
  const database = new Sql(world.path('feedcrier.db'), { readonly: true });
  try {
    return database.rows(query);
  } finally {
    database.close();
  }
}

const fates = (world) =>
  Object.fromEntries(
    ask(world, 'SELECT fate, count(*) AS n FROM journal GROUP BY fate').map(({ fate, n }) => [fate, n]),
  );

describe.concurrent('a document with more entries than the main thread takes', () => {
  test('follows the same rules: new, filters, order and one more row', async ({ world }) => {
    const settings = { blacklist: { title: '0$' }, order: 'reverse' };
    configure(world, range(1, 2000), settings);
    const first = await world.once();
    expect(lastWords(first.lines)).toEqual(links([1999, 1998, 1997]));
    expect(first.log).toContain('3 new, 200 dropped by filters, 1797 skipped');
    configure(world, range(1, 2002), settings);
    expect(lastWords((await world.once()).lines)).toEqual(links([2002, 2001]));
    expect(fates(world)).toEqual({ posted: 5, filtered: 200, skipped: 1797 });
  });

  test.for([
    ['at once', {}],
    ['through a plugin', { plugins: { own: {} } }],
  ])('is one burst when its entries pass %s', async ([, more], { world }) => {
    world.write('plugins/own.js', 'export default { entry() {} };');
    configure(world, range(1, 1500), { new: 'all', burst: 2 }, more);
    expect(linesIn(await world.once(), '#news').map((line) => /Story \d+|[\d,]+ more/.exec(line)[0])).toEqual(
      ['Story 1', 'Story 2', '1,498 more'],
    );
  });

  test.for([
    ['before it is committed', "SELECT 1 FROM large_write WHERE writer = 'admission' LIMIT 1"],
    ['while it is written', 'SELECT 1 FROM journal LIMIT 1'],
  ])('loses and repeats nothing if the bot is killed %s', async ([, sign], { world }) => {
    configure(world, range(1, 30_000), { new: 20_000, digest: '1w' });
    const bot = world.start();
    await bot.logged(/No host is set/);
    await until(() => ask(world, sign).length > 0);
    await bot.stop('SIGKILL');
    await world.once();
    expect(fates(world)).toEqual({ waiting: 20_000, skipped: 10_000 });
    expect(
      ask(
        world,
        "SELECT (SELECT sum(count) FROM queue WHERE status = '') AS posts, count(*) AS slices FROM large_write",
      ),
    ).toEqual([{ posts: 20_000, slices: 0 }]);
  });

  test('may also come by webhook', async ({ world }) => {
    const { bot, post } = await listening(world, { Ops: hook('json', { jmespath: '@', burst: 1 }) });
    const body = JSON.stringify(range(1, 1000).map((n) => ({ title: `Event ${n}` })));
    const send = () => post('json', body, { ...BEARER, 'x-delivery-id': 'one' });
    expect([await send(), await send()]).toEqual(['202 {"queued":1000}', '202 {"queued":0}']);
    await bot.printed(/and 999 more/);
  });
});
