import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect } from 'vitest';
import { range, SITE, stories } from '../support/documents.js';
import { BEARER, hook, linesIn, listening } from '../support/hooks.js';
import { SEEDED, test } from '../support/test.js';
import { until } from '../support/wait.js';
import { freePort } from '../support/world.js';

const KEY = 'qz7xk9mp-w2lr-8tn4-vj5h-gd3fs6yb1cue';
const LONG_PIECES = range(0, KEY.length - 8).map((start) => KEY.slice(start, start + 8));
/** The lengths at which some text is cut. */
const CUTS = [0, 40, 60, 80, 100, 120, 160, 200, 280, 300, 400, 1000, 2000, 2048, 4000];
const FIELDS = ['title', 'summary', 'author', 'category', 'link'];

const escaped = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const json = JSON.stringify;

/** Each gives a feed's settings, and its document or request for an entry's fields. */
const SOURCES = {
  rss: [
    {},
    (e) =>
      `<rss><channel><item><title>${escaped(e.title)}</title><link>${escaped(e.link)}</link><description>${escaped(e.summary)}</description><author>${escaped(e.author)}</author><category>${escaped(e.category)}</category></item></channel></rss>`,
  ],
  css: [
    { css: { select: 'li', summary: 'p' } },
    (e) => `<li><a href="${e.link}">${e.title}</a><p>${e.summary}</p></li>`,
  ],
  json: [{ jmespath: '@' }, (e) => json([e])],
  csv: [{ csv: true }, (e) => [FIELDS, FIELDS.map((field) => `"${e[field]}"`)].join('\n')],
  watch: [
    { watch: true },
    (e) => `<p>${e.title}</p><p>${'Some words that stay. '.repeat(20)}${e.summary}</p>`,
  ],
  'no feed': [{}, (e) => `${e.title} ${e.summary}`],
  'broken json': [{ jmespath: '@' }, (e) => `[1, ${e.title} ${e.summary}`],
  text: [hook('text'), (e) => `${e.title}\n${e.summary}\nthree\nfour\n${e.author}`],
  slack: [
    hook('slack'),
    (e) => json({ text: e.title, attachments: [{ title: e.author, title_link: e.link, text: e.summary }] }),
  ],
  discord: [
    hook('discord'),
    (e) => json({ content: e.title, embeds: [{ title: e.author, url: e.link, description: e.summary }] }),
  ],
  alertmanager: [
    hook('alertmanager'),
    (e) =>
      json({
        alerts: [
          {
            status: 'firing',
            labels: { alertname: e.title, team: e.category },
            annotations: { summary: e.summary },
            generatorURL: e.link,
          },
        ],
      }),
  ],
  gitlab: [
    hook('gitlab'),
    (e) =>
      json({
        object_kind: 'push',
        ref: 'refs/heads/main',
        user_name: e.author,
        total_commits_count: 1,
        project: { path_with_namespace: e.category, web_url: e.link },
        commits: [{ id: 'a1', message: `${e.title}\n${e.summary}`, url: e.link }],
      }),
  ],
};

const SETTINGS = [
  {},
  { message: { summary: true } },
  { message: { template: '{title:.70} {summary:.110} {url}' } },
  { format: { str: { title: '{summary:.50}{url:.70}' } } },
  { sub: { title: { pattern: '-', repl: ' ' } } },
  { blacklist: { url: 'example' } },
];

const placings = fc.record({
  field: fc.constantFrom(...FIELDS),
  cut: fc.constantFrom(...CUTS),
  before: fc.integer({ min: 9, max: KEY.length - 1 }),
  spelling: fc.constantFrom(KEY, KEY, KEY.toUpperCase(), KEY.replaceAll('-', '%2D')),
  isUntitled: fc.boolean(),
  settings: fc.constantFrom(...SETTINGS),
});

/** The key stands across a place where the text may be cut. */
function entryWith({ field, cut, before, spelling, isUntitled }, number) {
  const entry = {
    title: isUntitled ? '' : 'Title',
    summary: 'Text',
    author: 'Ana',
    category: 'news',
    link: `${SITE}/${number}`,
  };
  const padding = (field === 'link' ? '-pad' : ' pad')
    .repeat(cut)
    .slice(0, Math.max(cut - before - entry[field].length, 1));
  return { ...entry, [field]: `${entry[field]}${padding}${spelling}-end` };
}

test('no long piece of a secret reaches a post, the database, a page or the log', async ({ world }) => {
  const kinds = Object.keys(SOURCES);
  const cases = fc.sample(placings, { ...SEEDED, numRuns: 40 * kinds.length }).map((placing, number) => {
    const [source, write] = SOURCES[kinds[number % kinds.length]];
    const name = `F${number}`;
    const place = source.hook ? { hook: { ...source.hook, path: name } } : { url: `./${name}` };
    const feed = { ...source, ...place, ...placing.settings, alerts: { empty: false } };
    return {
      name,
      feed,
      first: write(entryWith({ ...placing, spelling: 'old' }, 0)),
      second: write(entryWith(placing, number)),
    };
  });
  const polled = cases.filter(({ feed }) => feed.url);
  const port = await freePort();
  world.config({
    http: { listen: port, token: KEY },
    feeds: { '#ops': Object.fromEntries(cases.map(({ name, feed }) => [name, feed])) },
  });
  for (const { name, first } of polled) world.write(name, first);
  await world.once();
  for (const { name, second } of polled) world.write(name, second);
  const { out, log } = await world.run(['run', '--once', '--log-level', 'debug']);

  const bot = world.start(['--log-level', 'debug']);
  await bot.logged(/Status page/);
  const shown = [out, log];
  const request = async (path, options) =>
    shown.push(await (await fetch(`http://127.0.0.1:${port}${path}`, options)).text());
  for (const { name, feed, second } of cases.filter((each) => each.feed.hook))
    await request(`/hooks/${name}`, {
      method: 'POST',
      body: second,
      headers: { ...BEARER, 'x-gitlab-token': feed.hook.secret },
    });
  await until(async () => (await bot.ask('status', /feeds,/)).includes(' 0 waiting'));
  for (const path of [
    '/',
    '/feeds/ops.atom',
    ...cases.map(({ name }) => `/feed?channel=%23ops&name=${name}`),
  ])
    await request(path, { headers: { authorization: `Bearer ${KEY}` } });
  await bot.stop();
  const stored = readdirSync(world.folder).filter((name) => name.startsWith('feedcrier.db'));
  shown.push(bot.out, bot.log, ...stored.map((name) => readFileSync(world.path(name), 'latin1')));

  const all = shown.join('\n').toLowerCase().replaceAll('%2d', '-');
  const leaks = all
    .split('\n')
    .filter((line) =>
      LONG_PIECES.some((piece) => line.includes(piece) || line.includes(piece.replaceAll('-', ' '))),
    );
  expect(
    leaks.map((line) => `${line.slice(0, 60)} … ${/.{0,20}(?:qz7x|gd3f).{0,40}/.exec(line)}`).slice(0, 9),
  ).toEqual([]);
  // Each kind of source has brought the key, or this would prove nothing.
  expect(
    new Set((out + bot.out).match(/(?<=\[F)\d+(?=\].*\*\*\*)/g).map((n) => kinds[n % kinds.length])).size,
  ).toBe(kinds.length - 2);
});

test('a host that looks like a key is no secret', async ({ world }) => {
  const host = 'web01prod2024a.example.org';
  world.write('secrets.env', `HOST=${host}\n`);
  const url = world.write('feed', stories([1]).replaceAll(SITE, `https://${host}`));
  const { bot } = await listening(world, { Harbour: { url, headers: { 'X-Host': '${HOST}' } } });
  expect(await bot.printed(/Story 1/)).toContain(`https://${host}/1`);
});

test('a host that a variable holds stays in the links of pages, Atom and last', async ({ world }) => {
  world.write('secrets.env', 'HOST=example.org\nUSER_NAME=Harbour\n');
  const Harbour = {
    url: world.write('feed', stories([1, 2, 3])),
    burst: 1,
    headers: { From: '${USER_NAME}@${HOST}' },
  };
  const { bot, base } = await listening(world, { Harbour });
  await until(() => linesIn(bot).length === 2);
  const page = async (path) => (await fetch(new URL(path, base))).text();
  for (const path of ['/', '/feeds/ops.atom']) expect(await page(path)).toContain(`href="${SITE}/1"`);
  expect(await page('/')).toContain('feed?channel=%23ops&amp;name=Harbour');
  expect(await bot.ask('more', /Story/)).toBe(`[Harbour] Story 2 → ${SITE}/2`);
  expect((await world.run(['do', 'last'])).out).toContain(`${SITE}/1`);
});
