import { describe, expect } from 'vitest';
import subscribe from '../../plugins/subscribe.js';
import { startInspircd } from '../support/irc-lab.js';
import { startNewsBot } from '../support/news.js';
import { hasIrcServers } from '../support/requirements.js';
import { test } from '../support/test.js';
import { pause } from '../support/wait.js';

async function logIn(user) {
  user.send('PRIVMSG NickServ :IDENTIFY alice alice-password');
  await user.sees(/ 900 /);
  return user;
}

describe.runIf(hasIrcServers()).concurrent('subscribe', () => {
  test.for([[[]], [['ircv3_accounttag']]])(
    'follows an account, and waits while it is away (without %j)',
    async ([without], { world }) => {
      const lab = await startInspircd(world, { services: true, without });
      const alice = await logIn(await lab.user('alice', '#news', '#other'));
      const bob = await lab.user('bob', '#news', '#alerts');
      const settings = { ...lab.settings, plugins: { subscribe: { limit: 2 } }, channels: { '#other': {} } };
      const bot = startNewsBot(world, settings, [1]);
      await bob.hears('#news', /Story 1/);
      expect(await bob.ask('#news', 'FeedBot: subscribe story', /bob:/)).toMatch(/log in/);
      expect(await alice.ask('FeedBot', 'subscribe story', /Ask/)).toMatch(/in the channel/);
      for (const words of ['2 STORY', '4'])
        await alice.ask('#news', `FeedBot: subscribe ${words}`, /Subscribed/);
      await alice.ask('#news', 'FeedBot: subscribe more', /may have 2/);
      await alice.ask('#other', 'FeedBot: subscribe 3', /Subscribed/);
      expect(await alice.ask('FeedBot', 'subscriptions', /#news/)).toBe('#news: "2 story", "4"; #other: "3"');

      bot.publish([22, 3, 2]);
      expect(await alice.hears('alice', /Story/)).toBe('[News in #news] Story 2 → https://example.org/2');

      alice.send('QUIT');
      await bob.sees(/alice\S+ QUIT/);
      const stranger = await lab.user('alice', '#news');
      bot.publish([4, 5]);
      await bob.hears('#news', /Story 5/);
      await pause(500);
      expect(await stranger.ask('FeedBot', 'status', /waiting/)).toMatch(
        /^All is well. 1 feed, 0 waiting.*1 private line waits/,
      );
      const back = await logIn(await lab.user('alice2'));
      await back.do('JOIN #news');
      await back.hears('alice2', /Story 4/);
      expect(await back.ask('#news', 'FeedBot: unsubscribe', /Unsub/)).toBe(
        'alice2: Unsubscribed from "2 story", "4"',
      );
      expect([stranger.stories('alice'), alice.stories('alice'), bob.heard('#alerts')]).toEqual([
        [],
        [2],
        [],
      ]);
    },
  );

  test('keeps to its hourly limit, and ends with a kick', async ({ world }) => {
    const lab = await startInspircd(world, { services: true });
    const bob = await lab.user('bob', '#news');
    const alice = await logIn(await lab.user('alice', '#news'));
    const bot = startNewsBot(world, { ...lab.settings, plugins: { subscribe: { per_hour: 2 } } }, [1]);
    await alice.hears('#news', /Story 1/);
    await alice.ask('#news', 'FeedBot: subscribe story', /Subscribed/);
    bot.publish([2, 3, 4, 5]);
    await alice.hears('alice', /limit of 2 posts an hour/);
    await bob.do('KICK #news alice');
    await pause(500);
    await alice.ask('FeedBot', 'subscriptions', /You have no subscriptions/);
    expect(alice.stories('alice')).toEqual([2, 3]);
  });
});

test.runIf(hasIrcServers())(
  'remind outlasts a crash, and speaks once where it was asked',
  async ({ world }) => {
    const lab = await startInspircd(world);
    const alice = await lab.user('alice', '#news');
    const settings = { ...lab.settings, plugins: { remind: { limit: 3 } } };
    const bot = startNewsBot(world, settings, [1]);
    await alice.hears('#news', /Story 1/);
    expect(await alice.ask('FeedBot', 'remind soon tea')).toMatch(/^Usage/);
    expect(await alice.ask('FeedBot', 'remind 60w tea')).toMatch(/a year at most/);
    expect(await alice.ask('FeedBot', 'remind me in 1h 30 min 2 eggs')).toBe(
      'I will remind you in 1h 30 min',
    );
    await alice.ask('FeedBot', 'remind 4s stretch');
    await alice.ask('#news', 'FeedBot: remind 4s 5 more loaves');
    expect(await alice.ask('FeedBot', 'remind 1d more')).toMatch(/may have 3/);
    await bot.stop('SIGKILL');

    startNewsBot(world, settings, [1]);
    await alice.hears('alice', /^Reminder: stretch$/);
    await alice.hears('#news', /^alice: reminder: 5 more loaves$/);
    await pause(1500);
    expect(alice.lines.filter((line) => /reminder:/i.test(line))).toHaveLength(2);
    expect(await alice.ask('FeedBot', 'remind cancel')).toBe('Cancelled 1 reminder');
    expect((await world.run(['do', 'remind', '1s', 'x'])).out).toMatch(/^Ask me that in chat/);
  },
);

describe('the words of a subscription', () => {
  /** What `subscribe` answers, and whether a post with that title is then sent. */
  async function subscribed(text, title = '') {
    const values = new Map();
    const store = {
      get: async (key) => values.get(key),
      set: async (key, value) => values.set(key, value),
      list: async () => [...values.keys()],
    };
    const context = { store, settings: subscribe.defaults };
    const answer = await subscribe.commands.subscribe.run(
      { network: 'IRC', nick: 'a', account: 'a', channel: '#a', text },
      context,
    );
    const sent = await subscribe.on.posted(
      { channel: '#a', feed: 'News', title, summary: '', url: '' },
      context,
    );
    return [answer.split(/[.,] /)[0], sent.length];
  }

  test.for([
    ['CVE-2026-*', 'Fix for CVE-2026-1234', 1],
    ['CVE-2026-*', 'Fix for CVE-2025-1234', 0],
    ['ferr* night', 'Ferries by night', 1],
    ['ferr*', 'Transferred', 0],
    ['rock and roll', 'Rock and roll', 1],
    ['c++ -O2', 'C++ with -O2', 1],
    ['node.js', 'Node.js 30', 1],
  ])('%s, for "%s"', async ([text, title, sent]) => {
    expect(await subscribed(text, title)).toEqual(['Subscribed', sent]);
  });

  test.for([
    'a OR b',
    'a or b',
    'a|b',
    'a, b',
    'a AND b',
    'a NOT b',
    'a -b',
    '*ing',
    'a*b',
    '*',
    'a.*',
    '/a+/',
    '^a',
    'colou?r',
  ])('%s are refused', async (text) => expect((await subscribed(text))[0]).not.toBe('Subscribed'));
});

test('their settings are checked', async ({ world }) => {
  world.config('plugins:\n  subscribe:\n    limit: five\n    perhour: 3\n');
  expect((await world.run(['check'])).log.split('\n')).toEqual([
    'config.yaml:3: plugins.subscribe.limit: must be a number, without quotes',
    'config.yaml:4: warning: plugins.subscribe.perhour: unknown key, which is ignored; did you mean "per_hour"?',
    '',
  ]);
});
