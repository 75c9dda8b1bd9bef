import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect } from 'vitest';
import { A, range, stories } from '../support/documents.js';
import { startInspircd } from '../support/irc-lab.js';
import { hasIrcServers } from '../support/requirements.js';
import { test } from '../support/test.js';

async function runningBot(world, settings = {}) {
  const Blog = { url: world.write('blog', stories([1])) };
  world.config({ feeds: { '#ops': { Blog, Broken: { url: './missing' } } }, ...settings });
  const bot = world.start();
  await bot.logged(/Cannot read Broken/);
  await bot.logged(/Posted to #ops: \[Blog\] Story 1 https:\S+\n/);
  return bot;
}

describe.concurrent('the shell', () => {
  test.runIf(hasIrcServers())(
    'say posts each line of its input as it comes, and as text',
    async ({ world }) => {
      const lab = await startInspircd(world);
      const alice = await lab.user('alice', '#ops');
      await runningBot(world, lab.settings);
      await alice.do('PRIVMSG #ops :this channel is busy');
      const pipe = world.start(['say', '#ops']);
      pipe.type('done');
      await alice.hears('#ops', /^done$/);
      pipe.child.stdin.end(`\r\n\x1b[31m\x01ACTION red\x1b[0m\r\n${'long '.repeat(200)}${A}`);
      expect(await pipe.ended).toBe(0);
      await alice.hears('#ops', /long/);
      expect(alice.heard('#ops').slice(1)).toEqual([
        'done',
        'ACTION red',
        expect.stringMatching(`\\[...\\] ${A}$`),
      ]);
    },
  );

  test('a line that say has taken outlasts a crash, and a dead socket is no running bot', async ({
    world,
  }) => {
    const bot = await runningBot(world, { commands: { say: { run: ['echo', 'own'] } } });
    expect(statSync(world.path('feedcrier.sock')).mode & 0o777).toBe(0o600);
    expect((await world.run(['do', 'pause'])).out).toMatch(/^Paused all posting/);
    expect(await world.run(['say', 'ops', 'Deploy', 'done'])).toMatchObject({ status: 0, out: '' });
    await bot.stop('SIGKILL');
    for (const args of [['status'], ['say', '#ops'], ['do', 'help'], ['health']])
      expect(await world.run(args)).toMatchObject({
        status: 1,
        log: expect.stringMatching(/^No bot is running/),
      });

    const next = world.start();
    await next.ask('resume');
    await next.printed(/^#ops Deploy done$/);
    expect(await world.run(['health'])).toMatchObject({ status: 0, out: 'ok\n' });
    expect((await world.run(['do', 'say', 'x'])).out).toBe('own\n');
    expect([(await world.run(['do', 'exit'])).status, await next.ended]).toEqual([0, 0]);
  });

  test.for([
    ['a line of 1.5 MB', 'word '.repeat(300_000), 'lines of up to 16,000 characters'],
    ['binary input', Buffer.from(range(1, 3000).flatMap((n) => [n % 7, 65, 10])), 'this input is binary'],
    ['more lines than limits.backlog', range(1, 60).join('\n'), 'backlog of #ops is full'],
  ])('say refuses %s, and queues none of it', async ([, input, words], { world }) => {
    world.config({ limits: { backlog: 50 }, channels: { '#ops': {} } });
    const bot = world.start();
    await bot.ask('pause', /Paused/);
    const say = world.start(['say', '#ops']);
    say.child.stdin.on('error', () => undefined).end(input);
    expect([(await say.ended) > 0, say.log]).toEqual([true, expect.stringContaining(words)]);
    expect(await bot.ask('status', /feeds,/)).toContain(' 0 waiting');
  });

  test('say tells how many lines it had queued when it stops', async ({ world }) => {
    world.config({ limits: { backlog: 250 }, channels: { '#ops': {} } });
    const bot = world.start();
    await bot.ask('pause', /Paused/);
    const say = world.start(['say', '#ops']);
    say.child.stdin.end(range(1, 400).join('\n'));
    expect([await say.ended, say.log]).toEqual([1, expect.stringContaining('The first 200 lines of text')]);
    expect(await bot.ask('status', /feeds,/)).toContain(' 200 waiting');
  });

  test('status and do answer as chat does, also while the config is broken', async ({ world }) => {
    const bot = await runningBot(world);
    world.config('feeds: [');
    await bot.printed(/Not reloaded/);
    expect((await world.run(['status'])).lines.at(-1)).toBe('Failing: Broken in #ops');
    expect(JSON.parse((await world.run(['status', '--json'])).out)).toMatchObject({
      ok: false,
      posted: 1,
      feeds: [
        { name: 'Broken', failures: 1, last_read: null },
        { name: 'Blog', sources: ['./blog'], error: null },
      ],
    });
    expect((await world.run(['status', 'Broken'])).out).toMatch(
      /no read has worked yet[^]*after 1 failure: /,
    );
    const refusals = [
      [['do', 'stauts'], 2, 'did you mean "status"?'],
      [['do', 'read', 'Broken'], 1, 'Cannot read Broken'],
      [['do', 'reload'], 2, 'Not reloaded'],
      [['status', 'Blgo', '--json'], 1, 'did you mean "Blog"?'],
      [['say', '#opps', 'hello'], 1, 'did you mean "#ops"?'],
    ];
    for (const [args, status, words] of refusals)
      expect(await world.run(args)).toMatchObject({ status, out: '', log: expect.stringContaining(words) });
  });

  test.runIf(process.platform === 'linux')('a deep folder has its socket too', async ({ world }) => {
    const path = world.path(world.write(`${'deep/'.repeat(30)}bot.yaml`, 'channels: {"#ops": {}}'));
    await world.start(['-c', path]).ask('help');
    expect((await world.run(['status', '-c', path])).out).toMatch(/^All is well/);
    expect(statSync(join(dirname(path), 'feedcrier.sock')).isSocket()).toBe(true);
  });

  test('remove takes one feed out of the file, and asks which if the name has two', async ({ world }) => {
    const feed = '    My Blog: {url: ./blog}\n';
    world.config(`feeds: # kept\n  '#a':\n${feed}  '#b':\n${feed}`);
    expect(await world.run(['remove', 'My Blog'])).toMatchObject({
      status: 2,
      log: expect.stringContaining('--channel'),
    });
    expect((await world.run(['remove', 'My Blgo'])).log).toContain('did you mean "My Blog"?');
    expect((await world.run(['remove', 'my', 'blog', '--channel', '#b'])).status).toBe(0);
    expect(world.read('config.yaml')).toBe(`feeds: # kept\n  '#a':\n${feed}  '#b':\n`);
  });
});
