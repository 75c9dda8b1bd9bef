import { describe, expect } from 'vitest';
import { A, item, range, rss, stories } from '../support/documents.js';
import { BEARER, hook, linesIn, listening } from '../support/hooks.js';
import { startInspircd } from '../support/irc-lab.js';
import { startNewsBot } from '../support/news.js';
import { hasIrcServers } from '../support/requirements.js';
import { test } from '../support/test.js';
import { pause, until } from '../support/wait.js';

const counter = (word) => `export default {
  entry: (entry) => (entry.title === 'Story 2' ? null : entry),
  commands: {
    count: { who: 'anyone', help: 'counts', async run({ nick }, { store }) {
      await store.set('n', ((await store.get('n')) ?? 0) + 1);
      return \`${word} \${await store.get('n')} for \${nick}\`;
    } },
    spin: { run() {
      const started = true;
      while (started);
    } },
  },
};`;
const alertsIn = (bot) => linesIn(bot, '##FeedBot-alerts');

/** A bot in the terminal with one plugin, "own". */
function withPlugin(world, source, numbers = [], settings = {}, feed = {}) {
  world.write('plugins/own.js', source);
  return startNewsBot(world, { plugins: { own: {} }, ...settings }, numbers, {
    feed: { alerts: { empty: false }, ...feed },
  });
}

describe.runIf(hasIrcServers()).concurrent('on a real server, a plugin', () => {
  test('adds a command, drops an entry, keeps its count, and survives its own endless loop', async ({
    world,
  }) => {
    const lab = await startInspircd(world);
    const link = await world.link(lab.port);
    const alice = await lab.user('alice', '#news', '#alerts');
    const bob = await lab.user('bob', '#news');
    const bot = withPlugin(world, counter('Count'), [1, 2, 3], {
      ...lab.settings,
      port: link.port,
      limits: { time: '3s' },
    });
    await alice.hears('#news', /Story 3/);
    expect(await bob.ask('FeedBot', 'help', /Commands/)).toMatch(/, count$/);
    expect(await bob.ask('#news', 'FeedBot: count')).toBe('bob: Count 1 for bob');

    world.write('plugins/own.js', counter('Tally'));
    await alice.hears('#alerts', /^Reloaded config.yaml: loaded the plugin own$/);
    expect(await alice.ask('FeedBot', 'count', /for alice/)).toBe('Tally 2 for alice');
    world.write('plugins/own.js', `\n${counter('Broken')} }`);
    await alice.hears(
      '#alerts',
      /^The plugin own does not load: plugins\/own.js:14: .*Its old version goes on$/,
    );

    await bob.do('PRIVMSG FeedBot :spin');
    alice.send('PRIVMSG FeedBot :spin');
    await alice.ask('FeedBot', 'status', /attention/);
    await alice.ask('FeedBot', 'spin', /failed/);
    expect(await alice.ask('FeedBot', 'count', /for alice/)).toBe('Tally 3 for alice');
    expect(alice.heard('#alerts').slice(2)).toEqual([
      'The plugin own failed at plugins/own.js:10: it took longer than limits.time (3s). It is started again',
    ]);
    expect(link.connections).toBe(1);

    await bot.stop('SIGKILL');
    withPlugin(world, counter('Count'), [4, 1, 2, 3], lab.settings);
    await alice.hears('#news', /Story 4/);
    expect(await alice.ask('FeedBot', 'count', /for alice/)).toBe('Count 4 for alice');
    expect(alice.stories()).toEqual([1, 3, 4]);
  });

  test('hears joins, talk and kicks, and can neither loop, flood nor write a raw line', async ({ world }) => {
    const lab = await startInspircd(world);
    const alice = await lab.user('alice', '#news', '#alerts');
    const source = `export default { on: {
      posted: (post) => 'Echo of ' + post.url,
      join: ({ nick, channel }) => ({ to: nick, text: 'Welcome to ' + channel }),
      part: ({ nick, kicked, text }) => [nick, kicked, text].join(),
      message: ({ text }) => ({ raw: 'a\\r\\nQUIT :b\\x01\\x02', flood: Array(500).fill('again') })[text],
    } };`;
    withPlugin(world, source, [1], lab.settings);
    await alice.hears('#news', /Echo/);
    const bob = await lab.user('bob', '#news');
    await bob.hears('bob', /^Welcome to #news$/);
    await alice.do(
      'KICK #news bob :out',
      'NOTICE #news :raw',
      'PRIVMSG #news :raw',
      ...Array(10).fill('PRIVMSG #news :flood'),
    );
    await alice.hears('#alerts', /says too much in #news/);
    await until(() => alice.heard('#news').length >= 21);
    await pause(500);
    const heard = alice.heard('#news');
    expect(heard.slice(1, 10)).toEqual([
      'Echo of https://example.org/1',
      'bob,true,out',
      'a',
      'QUIT :b',
      'again',
      'again',
      'again',
      'again',
      '(and 496 more lines)',
    ]);
    expect(heard.length).toBeLessThan(30);
    expect(alice.heard('#alerts')).toHaveLength(1);
  });
});

describe.concurrent('a plugin', () => {
  test('whose entry fails costs no entry, even when the feed drops it and the bot is killed', async ({
    world,
  }) => {
    world.write(
      'plugins/once.js',
      `export default { async entry(entry, { store }) {
      if (await store.get(entry.url)) return null;
      await store.set(entry.url, true);
      entry.title += ' once';
    } };`,
    );
    const settings = { plugins: { once: {}, own: {} } };
    const broken = "export default { entry(entry) {\n  if (entry.title.includes('1')) entry.no.such;\n} };";
    const bot = withPlugin(world, broken, [1, 2], settings);
    await bot.printed(/Story 2 once/);
    bot.publish([2]);
    expect(await bot.ask('status News', /waiting/)).toMatch(
      /1 waiting: tried again until a plugin works: plugins\/own.js:2/,
    );
    await pause(2500);
    expect(alertsIn(bot)).toEqual([expect.stringMatching(/own.js:2: Cannot read.*The entry waits/)]);
    await bot.stop('SIGKILL');
    expect((await world.once()).status).toBe(1);

    world.write(
      'plugins/own.js',
      "export default { entry: (entry) => ({ ...entry, title: entry.title + ' mended' }) };",
    );
    expect((await world.once()).lines).toEqual(['#news [News] Story 1 once mended → https://example.org/1']);
    expect(linesIn(bot, '#news')).toHaveLength(1);
  });

  test.for([
    ['exits', 'process.exit(3)', 'it called process.exit()'],
    ['never answers', 'return new Promise(() => {})', 'it took longer than limits.time (3s)'],
    ['loops', "for (;;) console.log('again')", 'it took longer than limits.time (3s)'],
    ['throws later', "setTimeout(() => { throw new Error('late'); }, 50)", 'late'],
    ['returns nonsense', 'return { words: 1 }', 'a handler must return text'],
  ])('that %s is reported once, and goes on', async ([, code, why], { world }) => {
    const source = `export default { commands: {\n bad: { run() { ${code}; } },\n good: { run: () => 'fine' } } };`;
    const bot = withPlugin(world, source, [], { limits: { time: '3s' } });
    bot.type('bad');
    await bot.printed(/failed at/);
    await bot.ask('bad\ngood', /fine/);
    expect(alertsIn(bot)).toEqual([expect.stringContaining(`plugins/own.js:2: ${why}`)]);
    expect(await bot.stop()).toBe(0);
  });

  test('sees webhooks, and its changes reach a template and a burst', async ({ world }) => {
    world.write(
      'plugins/own.js',
      `export default { entry: (entry, { settings }) => ({ title: entry.title.replace(/\\d/, settings.mark + 1) }) };`,
    );
    const feeds = {
      Hook: hook('text', { message: { template: '<b>{title:.9}</b>' } }),
      Many: { url: world.write('many', stories(range(1, 9))), new: 'all', burst: 1 },
    };
    const { bot, post } = await listening(world, feeds, { plugins: { own: { mark: 41 } } });
    await bot.printed(/and 8 more/);
    expect(await post('text', 'Ticket 7 is open', BEARER)).toMatch(/^202/);
    await bot.printed(/^#ops Ticket 42$/);
  });

  test('is applied by preview, which stores nothing', async ({ world }) => {
    world.write(
      'plugins/own.js',
      `export default { async entry(entry, { store }) {
      console.log('noise');
      await store.set('n', ((await store.get('n')) ?? 0) + 1);
      return entry.categories.includes('ad') ? null : { title: 'Number ' + (await store.get('n')) };
    } };`,
    );
    const url = world.write(
      'feed',
      rss(item('One', A), item('Two', `${A}2`, { more: '<category>ad</category>' })),
    );
    world.config({ plugins: { own: null }, feeds: { '#news': { News: { url } } } });
    expect(await world.preview('--explain')).toMatchObject([
      { title: 'Number 1' },
      { title: 'Two', dropped: 'the plugin own' },
    ]);
    expect((await world.once()).lines).toEqual([`#news [News] Number 1 → ${A}`]);
    world.write('feed', rss(item('Three', `${A}3`)));
    for (const _round of [1, 2]) expect(await world.preview()).toMatchObject([{ title: 'Number 3' }]);
  });

  test('reaches no private address, and shows no secret', async ({ world }) => {
    const site = await world.site({ '/': 'inside' });
    const source = `export default { commands: {
      get: { run: ({ text }, { fetch }) => fetch(text).catch((error) => error.message) },
      leak: { run(request, { settings, log }) { log(settings); console.log(settings.token); return ['a ' + settings.token, { to: '#news', text: 'b ' + settings.token }]; } },
    } };`;
    const bot = withPlugin(world, source, [], { plugins: { own: { token: 'hush-hush' } } });
    expect(await bot.ask(`get ${site.url}/`)).toMatch(/private address/);
    expect(await bot.ask('leak', /^a /)).toBe('a ***');
    await bot.printed(/^#news b \*\*\*$/);
    expect([site.requests, bot.log.includes('hush-hush'), bot.log.includes('own: ***')]).toEqual([
      [],
      false,
      true,
    ]);
  });

  test('fetches a public address, through a redirect', async ({ world }) => {
    const proxy = await world.site({
      '/old': { status: 308, headers: { location: '/new' } },
      '/new': ({ method, body, headers }) => JSON.stringify([method, body, headers['x-key']]),
    });
    world.write(
      'plugins/own.js',
      `export default { commands: { post: { async run(request, { fetch }) {
      const response = await fetch('http://203.0.113.7/old', { method: 'POST', body: 'hello', headers: { 'X-Key': 'k' } });
      return response.status + ' ' + (await response.json());
    } } } };`,
    );
    world.config({ plugins: { own: {} } });
    expect(await world.start([], { env: { HTTP_PROXY: proxy.url } }).ask('post')).toBe('200 POST,hello,k');
  });

  test.for([
    [
      'export default {\n  comands: {} };',
      'plugins/own.js:2: "comands" is unknown; did you mean "commands"?',
    ],
    ['export default { on: { quit() {} } };', '"quit" is unknown; it must be message, join, part or posted'],
    ['export default { every: { hourly() {} } };', '"hourly" must be a duration'],
    ['export default { commands: { roll() {} } };', '"roll" needs a run function'],
    [
      "export default { commands: { roll: { who: 'all', run() {} } } };",
      '"all" must be anyone, operator or admin',
    ],
    ['export default { commands: { exit: { run() {} } } };', 'the bot has a command "exit" already'],
    ['export const entry = () => null;', 'it needs `export default'],
    ['\nmissing();', 'plugins/own.js:2: missing is not defined'],
    ['process.exit();', 'plugins/own.js ends before it has loaded'],
  ])('is refused by check: %s', async ([source, message], { world }) => {
    world.write('plugins/own.js', source);
    world.config('plugins:\n  own:\n');
    expect(await world.run(['check'])).toMatchObject({ status: 2, log: expect.stringContaining(message) });
  });
});
