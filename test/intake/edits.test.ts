import { describe, expect } from 'vitest';
import { A, B, item, lastWords, range, rss, SITE, stories } from '../support/documents.js';
import { linesIn } from '../support/hooks.js';
import { test } from '../support/test.js';
import { freePort } from '../support/world.js';

/** Runs the bot once with these feeds in #news, and gives what it posted there. */
async function postsWith(world, feeds) {
  world.config({ feeds: { '#news': feeds } });
  const run = await world.once();
  if (run.status !== 0) throw new Error(`The run failed:\n${run.log}`);
  return linesIn(run, '#news');
}

/** The same for one feed that reads this document. */
const read = (world, document, settings = {}) =>
  postsWith(world, { Feed: { url: world.write('feed', document), ...settings } });

const numbersIn = (lines) => lines.map((line) => Number(/Story (\d+)/.exec(line)?.[1]));
const text = (words) => `<description>${words}</description>`;
const sub = (field, pattern, repl = '') => ({ sub: { [field]: { pattern, repl } } });

describe.concurrent('with `updates`', () => {
  const incident = (state) =>
    rss(
      item('Incident: Slow pages', A, { more: text(state) }),
      item('Incident: Lost mail', B, { more: text('Resolved') }),
    );
  const SHORTER_TITLES = sub('title', '^Incident: ');

  test.for([
    ['an edit of `max_wait`', { max_wait: '2h' }],
    ['an edit of `burst`', { burst: 9 }],
    ['a new `blacklist`', { blacklist: ['sponsored'] }],
    ['a new `sub.title`', SHORTER_TITLES],
  ])('an update that comes together with %s is posted', async ([, edit], { world }) => {
    const settings = { updates: true, max_wait: '1h', burst: 5 };
    expect(await read(world, incident('Investigating'), settings)).toHaveLength(2);
    expect(await read(world, incident('Mended'), { ...settings, ...edit })).toEqual([
      expect.stringMatching(/Updated: .*Slow pages: Mended/),
    ]);
  });

  test('a new `sub.title` alone is no update, then or at the next change of the document', async ({
    world,
  }) => {
    const edited = { updates: true, ...SHORTER_TITLES };
    expect(await read(world, incident('Investigating'), { updates: true })).toHaveLength(2);
    expect(await read(world, incident('Investigating'), edited)).toEqual([]);
    expect(await read(world, incident('Mended'), edited)).toEqual([
      expect.stringContaining('Updated: Slow pages: Mended'),
    ]);
  });
});

describe.concurrent('an edit of what a feed reads at one URL', () => {
  const list = (name, numbers) =>
    `<ul class="${name}">${numbers.map((n) => `<li><a href="${SITE}/${n}">Story ${n}</a></li>`).join('')}</ul>`;
  const OTHERS = range(101, 150);

  test.for([
    ['the same name', 'Feed'],
    ['a new name', 'Other'],
  ])('posts what `new` allows after another query in `body`, under %s', async ([, name], { world }) => {
    const site = await world.site({ '/search': ({ body }) => stories(body === 'ferries' ? [1, 2] : OTHERS) });
    const url = `${site.url}/search`;
    expect(numbersIn(await postsWith(world, { Feed: { url, body: 'ferries' } }))).toEqual([1, 2]);
    expect(numbersIn(await postsWith(world, { [name]: { url, body: 'trains' } }))).toEqual([101, 102, 103]);
  });

  test.for([
    ['the same name', 'Feed'],
    ['a new name', 'Other'],
  ])('posts what `new` allows after `css` for another list, under %s', async ([, name], { world }) => {
    const url = world.write('page.html', list('news', [1, 2]) + list('jobs', OTHERS));
    expect(numbersIn(await postsWith(world, { Feed: { url, css: '.news li' } }))).toEqual([1, 2]);
    expect(numbersIn(await postsWith(world, { [name]: { url, css: '.jobs li' } }))).toEqual([101, 102, 103]);
  });

  test.for([
    ['before', list('jobs', OTHERS) + list('news', [1, 2])],
    ['behind', list('news', [1, 2]) + list('jobs', OTHERS)],
  ])(
    'posts what `new` allows of a long list that a wider `css` finds %s the known one',
    async ([, page], { world }) => {
      expect(numbersIn(await read(world, page, { css: '.news li' }))).toEqual([1, 2]);
      expect(numbersIn(await read(world, page, { css: 'li' }))).toEqual([101, 102, 103]);
    },
  );

  test('posts all that came meanwhile if the new `css` still finds the known entries', async ({ world }) => {
    expect(numbersIn(await read(world, list('news', [1, 2]), { css: '.news li' }))).toEqual([1, 2]);
    expect(
      numbersIn(await read(world, list('latest', [...range(3, 7), 1, 2]), { css: '.latest li' })),
    ).toEqual(range(3, 7));
  });
});

describe.concurrent('nothing that the source has not changed is posted again', () => {
  const tagged = (numbers, hasIds) =>
    rss(...numbers.map((n) => item(`Story ${n}`, `${SITE}/${n}?ref=rss`, { guid: hasIds && `story-${n}` })));
  const STRIPPED = sub('url', String.raw`\?ref=rss$`);
  const REWRITES = [
    ['`sub.url` is added', {}, STRIPPED],
    ['`sub.url` is changed', STRIPPED, sub('url', String.raw`\?ref=rss$`, '?via=irc')],
    ['`sub.url` is removed', STRIPPED, {}],
    ['`format.str.url` is added', {}, { format: { str: { url: '{url}&via=irc' } } }],
  ];

  describe.for([
    ['six entries with ids', 6, true],
    ['six entries without ids', 6, false],
    ['two entries with ids', 2, true],
    ['two entries without ids', 2, false],
  ])('in a feed of %s', ([, size, hasIds]) => {
    test.for(REWRITES)('when %s', async ([, before, after], { world }) => {
      const known = range(1, size);
      expect(numbersIn(await read(world, tagged(known, hasIds), { new: 'all', ...before }))).toEqual(known);
      expect(numbersIn(await read(world, tagged([...known, 9], hasIds), { new: 'all', ...after }))).toEqual([
        9,
      ]);
    });
  });

  test.for(REWRITES)(
    'when %s while an entry is not listed, and it returns',
    async ([, before, after], { world }) => {
      expect(numbersIn(await read(world, tagged([1, 2, 3]), before))).toEqual([1, 2, 3]);
      await read(world, tagged([2, 3]), after);
      expect(numbersIn(await read(world, tagged([1, 2, 3, 4]), after))).toEqual([4]);
    },
  );

  test('when `sub.title` is added for entries that share one link', async ({ world }) => {
    const notices = (numbers) => rss(...numbers.map((n) => item(`Notice: Story ${n}`, A)));
    expect(numbersIn(await read(world, notices([1, 2, 3])))).toEqual([1, 2, 3]);
    expect(await read(world, notices([1, 2, 3, 4]), sub('title', '^Notice: '))).toEqual([
      `[Feed] Story 4 → ${A}`,
    ]);
  });

  test('when a feed gets a new name, and a new URL that lists the same entries', async ({ world }) => {
    await postsWith(world, { Old: { url: world.write('old', stories(range(1, 5))) } });
    const posts = await postsWith(world, { New: { url: world.write('new', stories(range(1, 6))) } });
    expect(numbersIn(posts)).toEqual([6]);
  });
});

describe.concurrent('a new URL', () => {
  const readAt = (world, name, document, settings) =>
    postsWith(world, { Feed: { url: world.write(name, document), ...settings } });

  test('that adds older entries behind the known ones posts what `new` allows', async ({ world }) => {
    await readAt(world, 'short', stories([20, 19, 18, 17, 16]));
    expect(numbersIn(await readAt(world, 'long', stories(range(1, 20).reverse())))).toEqual([15, 14, 13]);
  });

  test('is the old list also if its one known entry has been updated', async ({ world }) => {
    const settings = { updates: true, new: 0 };
    const listing = (numbers, state) =>
      rss(...numbers.map((n) => item(`Story ${n}`, `${SITE}/${n}`, { more: text(state) })));
    await readAt(world, 'old', listing([1], 'Open'), settings);
    expect(numbersIn(await readAt(world, 'new', listing([3, 2, 1], 'Closed'), settings))).toEqual([3, 2, 1]);
  });

  test('under a new name leaves a paused backlog that status names and resume frees', async ({ world }) => {
    const configure = (name, url) =>
      world.config({ feeds: { '#news': { [name]: { url, period: '200ms' } } } });
    configure('Old', world.write('old', stories([1])));
    const bot = world.start();
    await bot.printed(/Story 1/);
    await bot.ask('pause Old', /Paused/);
    world.write('old', stories([2, 1]));
    await bot.logged(/1 new, 1 seen/);
    configure('New', world.write('new', stories([2, 1])));
    await bot.printed(/Reloaded/);
    expect(await bot.ask('status', /^Paused/)).toBe('Paused: Old in #news (no longer in the config)');
    expect(await bot.ask('resume Old', /Story/)).toContain('[Old] Story 2');
  });
});

describe.concurrent('a rewrite of links', () => {
  test('that never matches leaves entries matched by their ids', async ({ world }) => {
    const settings = sub('url', '^https://elsewhere.example/', `${SITE}/`);
    const story = (n, slug) => item(`Story ${n}`, `${SITE}/${slug}`, { guid: `story-${n}` });
    expect(await read(world, rss(story(1, 'night-fery'), story(2, 'tides')), settings)).toHaveLength(2);
    const corrected = rss(story(1, 'night-ferry'), story(2, 'tides'), story(3, 'knots'));
    expect(numbersIn(await read(world, corrected, settings))).toEqual([3]);
  });

  const RELEASES = {
    title: (name, version) => item(`${name} ${version}`, `${SITE}/${name}`, { guid: name }),
    summary: (name, version) =>
      item(name, `${SITE}/${name}`, { guid: name, more: text(`Now at ${version}`) }),
  };

  test.for([
    ['title', 'with no edit', {}],
    ['title', 'also together with an unrelated edit', { max_wait: '1h' }],
    ['summary', 'with no edit', {}],
    ['summary', 'also together with an unrelated edit', { max_wait: '1h' }],
  ])('that takes a version from the %s posts each new version, %s', async ([field, , edit], { world }) => {
    const format = { re: { [field]: String.raw`(?P<version>\d+\.\d+)` }, str: { url: '{url}?v={version}' } };
    const linksAt = async (version, settings) => {
      const document = rss(RELEASES[field]('mast', version), RELEASES[field]('sail', '2.0'));
      return lastWords(await read(world, document, { format, ...settings }));
    };
    expect(await linksAt('1.0')).toEqual([`${SITE}/mast?v=1.0`, `${SITE}/sail?v=2.0`]);
    expect(await linksAt('1.1', edit)).toEqual([`${SITE}/mast?v=1.1`]);
    expect(await linksAt('1.2', edit)).toEqual([`${SITE}/mast?v=1.2`]);
  });
});

describe.concurrent('what the bot says after an edit', () => {
  test('`preview` marks with + exactly the entries of a new URL that are then posted', async ({ world }) => {
    await read(world, stories([1]));
    const feeds = { Feed: { url: world.write('other', stories(range(11, 18))) } };
    world.config({ feeds: { '#news': feeds } });
    const marked = (await world.run(['preview'])).lines.filter((line) => /^\s*\+ /.test(line));
    const posts = await postsWith(world, feeds);
    expect(numbersIn(posts)).toEqual([11, 12, 13]);
    expect(numbersIn(marked)).toEqual(numbersIn(posts));
  });

  /** A running bot whose feed posted two stories as Old, and is now called New. */
  async function renamed(world) {
    const url = world.write('feed', stories([1, 2]));
    await postsWith(world, { Old: { url } });
    const port = await freePort();
    world.config({ http: { listen: port }, feeds: { '#news': { New: { url } } } });
    const bot = world.start();
    await bot.logged(/Status page/);
    return { bot, port };
  }

  test('`last` shows the posts from before a rename', async ({ world }) => {
    const { bot } = await renamed(world);
    expect(await bot.ask('last New', /^[^#]/)).toContain('Story 2');
  });

  test("the feed's page shows the posts from before a rename", async ({ world }) => {
    const { port } = await renamed(world);
    const page = await fetch(`http://127.0.0.1:${port}/feed?channel=%23news&name=New`);
    expect(page.status).toBe(200);
    expect((await page.text()).match(/Story \d/g)).toEqual(['Story 2', 'Story 1']);
  });
});
