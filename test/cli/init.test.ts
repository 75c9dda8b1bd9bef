import { existsSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { stories } from '../support/documents.js';
import { startInspircd } from '../support/irc-lab.js';
import { hasIrcServers } from '../support/requirements.js';
import { test } from '../support/test.js';

describe.concurrent('the first run', () => {
  test.runIf(hasIrcServers())(
    'with a host, the samples stay at home and the bot says what to do',
    async ({ world }) => {
      const lab = await startInspircd(world);
      const alice = await lab.user('alice', '#news', '#ops', '##MyFeedBot-alerts');
      await world.run(['init']);
      world.write(
        'config.yaml',
        world.read('config.yaml').replace(/#host: .*/, `host: 127.0.0.1\nport: ${lab.port}`),
      );
      const bot = world.start();
      await bot.logged(/the sample feeds are made up.*feedcrier add URL/);
      await alice.sees(/MyFeedBot\S+ JOIN/);
      expect((await world.run(['status'])).out).toMatch(/0 feeds, 0 waiting.* in 1 of 1 channel/);

      for (const name of ['Gazette', 'Events', 'Releases']) await world.run(['remove', name]);
      expect(await world.run(['check', '--strict'])).toMatchObject({ status: 0, log: '' });
    },
  );

  test('add takes no name that a left-out sample has', async ({ world }) => {
    const site = await world.site({ '/': stories([1]).replace('Example', 'Gazette') });
    await world.run(['init']);
    world.write(
      'config.yaml',
      world.read('config.yaml').replace('#host: irc.libera.chat', 'host: 127.0.0.1'),
    );
    expect((await world.run(['add', site.url, '--channel', '#news'])).out).toContain('Added Gazette 2 to');
  });

  test('init takes the usual port of TLS for TLS', async ({ world }) => {
    await world.run(['init', '--host', '127.0.0.1', '--port', '6697', '--nick', 'Bot', '--channel', '#a']);
    expect(world.read('config.yaml')).toMatch(/^ssl_port: 6697$/m);
  });

  test('init for a network writes a config that is ready for add', async ({ world }) => {
    const site = await world.site({ '/': stories([1]) });
    await world.run(['init', '--host', 'irc.example.org:7000', '--nick', '[bot]', '--channel', 'harbour']);
    expect((await world.run(['add', site.url, '--name', 'Blog'])).out).toContain('Added Blog to #harbour');
    expect((await world.run(['check', '--strict'])).out).toBe('config.yaml is valid: 1 feed in 1 channel\n');
    expect(existsSync(world.path('samples'))).toBe(false);
  });

  test.for([
    [['--host', 'irc.example.org'], /needs all of --host, --nick and --channel/],
    [
      ['--host', 'irc.example.org', '--nick', 'two words', '--channel', '#a'],
      /^Nothing was written: nick: must be/,
    ],
  ])('init %j writes nothing', async ([flags, message], { world }) => {
    expect(await world.run(['init', ...flags])).toMatchObject({
      status: 2,
      log: expect.stringMatching(message),
    });
    expect(existsSync(world.path('config.yaml'))).toBe(false);
  });
});
