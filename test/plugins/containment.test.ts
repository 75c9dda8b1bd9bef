import { execFileSync } from 'node:child_process';
import { describe, expect } from 'vitest';
import { range, stories } from '../support/documents.js';
import { BEARER, hook, linesIn, listening } from '../support/hooks.js';
import { startInspircd } from '../support/irc-lab.js';
import { startNewsBot } from '../support/news.js';
import { hasIrcServers } from '../support/requirements.js';
import { test } from '../support/test.js';
import { until } from '../support/wait.js';

const alertsIn = (bot) => linesIn(bot, '##FeedBot-alerts');
const FILL_A_SET = 'for (const kept = new Set(); ; ) kept.add([kept.size]);';
const FILL_BUFFERS = 'for (const kept = []; ; ) kept.push(Buffer.alloc(2 ** 20, 1));';
const on = (word, code) =>
  `export default { entry(entry) { if (entry.title.includes('${word}')) { ${code} } } };`;

/** All that descend from a process, as "PID COMMAND". */
function descendantsOf(pid) {
  const rows = execFileSync('ps', ['-eo', 'pid=,ppid=,comm='])
    .toString()
    .trim()
    .split('\n')
    .map((row) => row.trim().split(/\s+/));
  const below = (parent) =>
    rows.filter(([, ppid]) => ppid === parent).flatMap(([own, , name]) => [`${own} ${name}`, ...below(own)]);
  return below(String(pid));
}

function isRunning(pid) {
  try {
    return !execFileSync('ps', ['-o', 'stat=', '-p', String(pid)]).includes('Z');
  } catch {
    return false;
  }
}

function withPlugin(world, source, numbers, settings) {
  world.write('plugins/own.js', source);
  return startNewsBot(world, { plugins: { own: {} }, ...settings }, numbers, {
    feed: { alerts: { empty: false } },
  });
}

describe('a plugin that takes all memory', () => {
  test.for([
    ['a Set', FILL_A_SET],
    ['buffers', FILL_BUFFERS],
  ])('with %s fails alone, also after a restart', async ([, code], { world }) => {
    for (const next of [2, 3]) {
      const bot = withPlugin(world, on('Story 1', code), [1, next], { limits: { time: '1m' } });
      await bot.printed(new RegExp(`Story ${next}`));
      expect(alertsIn(bot)).toEqual([
        expect.stringContaining('it ran out of memory (512 MB). The entry waits'),
      ]);
      expect(await bot.stop()).toBe(0);
    }
  });
});

test('the log says why a command has failed, each time', async ({ world }) => {
  const bot = withPlugin(
    world,
    "export default { commands: { roll: { run() { throw new Error('no dice'); } } } };",
    [1],
  );
  await bot.printed(/Story 1/);
  const reasons = () => bot.log.split('no dice').length - 1;
  await bot.ask('roll', /the log says why/);
  const first = await until(reasons);
  await bot.ask('roll', /the log says why/);
  expect(await until(() => reasons() - first)).toBe(1);
});

describe.concurrent('no process outlives the bot', () => {
  test.for([
    ['SIGTERM', "(await import('node:child_process')).execSync('sleep 600')", 'sleep'],
    ['SIGKILL', "(await import('node:child_process')).execSync('sleep 600')", 'sleep'],
    ['SIGKILL', 'for (;;);', 'node'],
  ])('after %s, with a plugin in %s', async ([signal, code, program], { world }) => {
    const source = `export default { async entry() { console.log('begun'); ${code} } };`;
    const bot = withPlugin(world, source, [1], { limits: { time: '10m' } });
    await bot.logged(/begun/);
    const children = await until(() =>
      [descendantsOf(bot.child.pid)].find((all) => all.some((each) => each.endsWith(program))),
    );
    await bot.stop(signal);
    await until(() => !children.some((child) => isRunning(parseInt(child))));
  });

  test('and with no plugin, there is none', async ({ world }) => {
    const bot = startNewsBot(world, {}, [1]);
    await bot.printed(/Story 1/);
    expect(descendantsOf(bot.child.pid)).toEqual([]);
  });
});

describe.concurrent('a plugin that hangs', () => {
  /** It logs when each call begins and when a call has had four seconds, which is nearly all of its time. */
  const HANG =
    "console.log('hangs'); await new Promise((end) => setTimeout(end, 4000)); console.log('long'); await new Promise(() => {});";
  const LIMITS = { limits: { time: '5s' }, plugins: { own: {} } };
  const times = (bot, word) => bot.log.split(`own: ${word}`).length - 1;

  test('on three entries makes a later webhook wait for none of their retries', async ({ world }) => {
    world.write(
      'plugins/own.js',
      `export default { async entry(entry) { if (entry.title.startsWith('Bad')) { ${HANG} } } };`,
    );
    const { bot, post } = await listening(world, { Ops: hook('text') }, LIMITS);
    for (const n of range(1, 3)) await post('text', `Bad ${n}`, BEARER);
    await post('text', 'Good 1', BEARER);
    await bot.printed(/Good 1/);
    expect(times(bot, 'long')).toBe(1);
    const begun = times(bot, 'hangs');
    await until(() => times(bot, 'hangs') > begun);
    const long = times(bot, 'long');
    await post('text', 'Good 2', BEARER);
    await bot.printed(/Good 2/);
    expect(times(bot, 'long')).toBe(long);
    expect(alertsIn(bot)).toHaveLength(1);
  });

  test('and is mended lets the entries through in order, with no alert about its old version', async ({
    world,
  }) => {
    world.write('plugins/own.js', `export default { async entry() { ${HANG} } };`);
    const { bot, post } = await listening(world, { Ops: hook('text') }, LIMITS);
    for (const n of range(1, 3)) await post('text', `Note ${n}`, BEARER);
    await until(() => times(bot, 'hangs') > 3);
    world.write('plugins/own.js', 'export default { entry() {} };');
    await bot.printed(/Reloaded/);
    await until(() => linesIn(bot).length === 3);
    expect(linesIn(bot)).toEqual(range(1, 3).map((n) => expect.stringContaining(`Note ${n}`)));
    expect(alertsIn(bot).filter((line) => line.includes('failed'))).toHaveLength(1);
  });

  test('in on.posted holds up no entry, and shows in status', async ({ world }) => {
    world.write('plugins/own.js', `export default { entry() {}, on: { async posted() { ${HANG} } } };`);
    const Many = { url: world.write('many', stories(range(1, 30))), new: 'all', burst: 1 };
    const Later = { url: world.write('later', stories([])), alerts: { empty: false } };
    const { bot } = await listening(world, { Many, Later }, LIMITS);
    await until(() => times(bot, 'hangs') === 2);
    world.write('later', stories([41, 42, 43]));
    bot.type('read Later');
    await bot.printed(/Story 43/);
    expect(times(bot, 'long')).toBe(1);
    expect(await bot.ask('status', /feeds,/)).toMatch(/^Needs attention: the plugin own fails at on.posted/);
  });
});

describe.concurrent('a plugin that does not load', () => {
  test('lets the bot start and take edits, while the entries that it should filter wait', async ({
    world,
  }) => {
    const bot = withPlugin(world, `${on('Story 1', 'return null;')} }`, [1, 2]);
    await until(async () => /2 waiting/.test(await bot.ask('status News', /^News in/)));
    expect(alertsIn(bot)).toEqual([
      expect.stringMatching(/^The plugin own does not load: plugins\/own.js:1: .*All new entries wait/),
    ]);
    expect(await bot.ask('status', /feeds?,/)).toContain('the plugin own does not load');
    expect(await world.run(['check'])).toMatchObject({
      status: 2,
      log: expect.stringContaining('plugins/own.js:1'),
    });

    world.write('config.yaml', world.read('config.yaml').replace('plugins', 'history: 9d\nplugins'));
    await bot.printed(/Reloaded config.yaml: new value for history/);
    world.write('plugins/own.js', on('Story 1', 'return null;'));
    await bot.printed(/Story 2/);
    expect(linesIn(bot, '#news')).toHaveLength(1);
    expect(await bot.ask('status', /feeds?,/)).toMatch(/^All is well/);
  });

  test('because its name was mistyped in an edit is refused', async ({ world }) => {
    const bot = startNewsBot(world, {}, [1]);
    await bot.printed(/Story 1/);
    world.write('config.yaml', `${world.read('config.yaml')}\nplugins: { remnid: {} }\n`);
    await bot.printed(/Not reloaded: plugins.remnid: there is no plugins\/remnid.js .*did you mean "remind"/);
  });
});

describe.concurrent('what a call leaves behind', () => {
  test('is kept if it returns a bad value', async ({ world }) => {
    const source = `export default { commands: {
      bad: { async run(request, { store }) { await store.set('n', 7); return { words: 1 }; } },
      get: { run: async (request, { store }) => 'Got ' + (await store.get('n')) } } };`;
    const bot = withPlugin(world, source, []);
    await bot.ask('bad', /failed/);
    expect(await bot.ask('get', /Got/)).toBe('Got 7');
  });

  test('is kept whole if it is large, and the bot says what it leaves out', async ({ world }) => {
    const source = `export default { commands: {
      fill: { async run(request, { store }) {
        for (let part = 0; part < 9; part++) await Promise.all(Array.from({ length: 1000 }, (_, n) => store.set(part + ' ' + n, n)));
        return ['Filled', ...Array.from({ length: 20000 }, (_, n) => ({ to: 'nick' + n, text: 'Hello ' + n }))];
      } },
      count: { run: async (request, { store }) => 'Has ' + (await store.list()).length } } };`;
    const bot = withPlugin(world, source, []);
    await bot.ask('pause', /Paused/);
    await bot.ask('fill', /Filled/);
    expect(await bot.ask('count', /Has/)).toBe('Has 9000');
    expect(await bot.ask('status', /feeds?,/)).toContain('5,000 private lines wait');
    expect(alertsIn(bot)).toEqual([expect.stringContaining('returned over 5,000 texts in one call')]);
  });
});

test.runIf(hasIrcServers())(
  'on a real server, the bot posts on beside three bad plugins, with one alert for each',
  async ({ world }) => {
    const lab = await startInspircd(world);
    const link = await world.link(lab.port);
    const alice = await lab.user('alice', '#news', '#alerts');
    world.write('plugins/greedy.js', on('Story 1', FILL_BUFFERS));
    world.write('plugins/stuck.js', on('Story 2', 'for (;;);'));
    world.write('plugins/broken.js', 'export default { commands: { roll: } };');
    const settings = {
      ...lab.settings,
      port: link.port,
      limits: { time: '4s' },
      plugins: { greedy: {}, stuck: {}, broken: {} },
    };
    const bot = startNewsBot(world, settings, [1, 2, 3]);
    await alice.hears('#news', /Story 3/);
    await until(() => bot.log.split('failed at').length > 2);
    bot.publish([4, 1, 2, 3]);
    await alice.hears('#news', /Story 4/);
    expect(alice.heard('#alerts').sort()).toEqual([
      expect.stringMatching(/^The plugin broken does not load: .*The bot goes on without it$/),
      expect.stringMatching(/^The plugin greedy failed .* ran out of memory/),
      expect.stringMatching(/^The plugin stuck failed .* took longer/),
    ]);
    expect([alice.stories(), link.connections]).toEqual([[3, 4], 1]);
  },
);
