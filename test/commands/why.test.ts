import { readFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { Sql } from '../../src/store/sql.js';
import { A, item, range, rss, SITE, stories } from '../support/documents.js';
import { BEARER, hook, listening } from '../support/hooks.js';
import { configure, publish } from '../support/newsroom.js';
import { test } from '../support/test.js';

async function why(world, ...words) {
  const { status, lines } = await world.run(['why', '--json', ...words]);
  expect(status).toBe(0);
  return lines.map((line) => JSON.parse(line));
}

/** As "Feed Title: fate (reason)", oldest first. */
const fatesOf = async (world, ...words) =>
  (await why(world, ...words))
    .map(({ feed, title, fate, reason }) => `${feed} ${title}: ${fate} (${reason})`)
    .reverse();

describe.concurrent('why', () => {
  test('names the rule, the plugin or the earlier post, while no bot runs', async ({ world }) => {
    const plugin = "export default { entry: (entry) => (entry.title === 'Story 3' ? null : entry) };";
    const document = stories(range(1, 7)).replace(
      '</channel>',
      `${item('Story 8', A, { daysOld: 9 })}</channel>`,
    );
    const First = {
      url: world.write('First', document),
      new: 5,
      burst: 2,
      blacklist: { title: '1$' },
      max_age: '2d',
    };
    configure(world, { First }, plugin);
    await world.once();
    const Second = { url: world.write('Second', stories([2, 9])), dedup: 'channel', digest: '1w' };
    configure(world, { First, Second }, plugin);
    await world.once();
    expect(await fatesOf(world, 'story')).toEqual([
      'First Story 1: filtered (blacklist.title: 1$)',
      'First Story 8: skipped (max_age: it is 9d old)',
      'First Story 7: skipped (new: a first read posts 5)',
      'First Story 2: posted ()',
      'First Story 3: dropped (the plugin own)',
      'First Story 4: posted ()',
      'First Story 5: folded (burst: 2; one line stood for 2 entries)',
      'First Story 6: folded (burst: 2; one line stood for 2 entries)',
      expect.stringMatching(
        /^Second Story 2: repeat \(dedup: First posted its link in this channel at .* UTC/,
      ),
      expect.stringMatching(/^Second Story 9: waiting \(held for the digest; they go at .*no bot is running/),
    ]);
    const row = {
      channel: '#news',
      feed: 'First',
      title: 'Story 4',
      url: `${SITE}/4`,
      fate: 'posted',
      reason: '',
    };
    expect(await why(world, 'http://www.example.org/4?utm_source=mail')).toEqual([
      { ...row, at: expect.stringMatching(/^\d{4}-.*Z$/) },
    ]);
    expect((await world.run(['why', 'example.org/1'])).lines).toEqual([
      expect.stringMatching(/^filtered in #news .* \(blacklist.title: 1\$\): \[First\] Story 1 → https/),
    ]);
    for (const text of [`[First] Story 4 → ${SITE}/4`, `${SITE}/4/`, `${SITE}/4#comments`])
      expect(await why(world, text)).toMatchObject([row]);
    expect((await world.run(['why', 'tides'])).out).toContain('No entry with those words');
  });

  test('says in chat what an entry waits for, and who dropped it', async ({ world }) => {
    configure(world, { News: { url: world.write('News', stories([1])) } });
    const bot = world.start();
    await bot.printed(/Story 1/);
    await bot.ask('pause News', /Paused/);
    await publish(world, bot, 'News', stories([2]));
    expect(await bot.ask(`why ${SITE}/2`, /^waiting/)).toContain('(the feed is paused): [News] Story 2');
    await bot.ask('drop News', /Dropped/);
    expect(await fatesOf(world, '#news', 'story', '2')).toEqual([
      'News Story 2: dropped ("drop" from the terminal)',
    ]);
  });

  test('finds a rewritten entry by the link that the source gave', async ({ world }) => {
    configure(world, {
      News: { url: world.write('News', stories([1])), sub: { url: { pattern: '$', repl: '/print' } } },
    });
    await world.once();
    expect(await why(world, `${SITE}/1`)).toMatchObject([{ url: `${SITE}/1/print`, fate: 'posted' }]);
  });

  test('knows a link that is older than the journal', async ({ world }) => {
    configure(world, { News: { url: world.write('News', stories([1])) } });
    await world.once();
    new Sql(world.path('feedcrier.db')).exec('DELETE FROM journal').close();
    expect((await world.run(['why', `${SITE}/1`])).out).toMatch(/^News in #news had that link/);
  });

  test('has a row for each filtered webhook', async ({ world }) => {
    const { post } = await listening(world, { Ops: hook('text', { blacklist: ['ok'] }) });
    for (const _time of range(1, 2)) await post('text', 'Backup ok', BEARER);
    expect(await fatesOf(world, 'backup')).toEqual(
      Array(2).fill('Ops Backup ok: filtered (blacklist.words: ok)'),
    );
  });
});

describe.concurrent('a filtered entry', () => {
  async function read(world, items, settings) {
    configure(world, { News: { url: world.write('News', rss(...items)), ...settings } });
    return (await world.once()).lines.filter((line) => line.startsWith('#news'));
  }
  const NO_ADS = { blacklist: ['ad'] };

  test.for([
    ['stays as it is', () => [item('Ad one', A), item('Ad two', `${SITE}/b`)]],
    [
      'has a score in its title',
      (poll) => [item(`Ad one (${poll})`, A), item(`Ad two (${poll})`, `${SITE}/b`)],
    ],
    [
      'has a signed link',
      (poll) => ['one', 'two'].map((n) => item(`Ad ${n}`, `${A}?signature=${n}${poll}`, { guid: n })),
    ],
    ['shares its link', () => [item('Ad one', A), item('Ad two', A)]],
  ])('that %s is written once', async ([, itemsAt], { world }) => {
    for (const poll of range(1, 3))
      await read(world, [item(`Story ${poll}`, `${SITE}/${poll}`), ...itemsAt(poll)], NO_ADS);
    expect(await why(world, 'ad')).toMatchObject([{ fate: 'filtered' }, { fate: 'filtered' }]);
  });

  test('follows the filters as they are edited, and has one fate throughout', async ({ world }) => {
    const items = [item('Story', `${SITE}/1`), item('Ad one', A)];
    await read(world, items, NO_ADS);
    await read(world, items, { whitelist: { title: 'Story' } });
    expect(await fatesOf(world, A)).toEqual(['News Ad one: filtered (whitelist: no pattern matches)']);
    expect(await read(world, items, {})).toEqual([expect.stringContaining('Ad one')]);
    await read(world, items, NO_ADS);
    expect(await fatesOf(world, A)).toEqual(['News Ad one: posted ()']);
  });

  test('takes no secret into the database', async ({ world }) => {
    const items = [
      item('Ad for hush-hush-hush', `${A}?token=hush-hush-hush`),
      item('hush-hush-hush', 'data:hush-hush-hush'),
    ];
    await read(world, items, { ...NO_ADS, headers: { 'X-Token': 'hush-hush-hush' } });
    expect(await why(world, 'news')).toMatchObject([
      { reason: expect.stringContaining('no link') },
      { url: A },
    ]);
    expect(readFileSync(world.path('feedcrier.db'), 'latin1')).not.toContain('hush-hush');
  });
});
