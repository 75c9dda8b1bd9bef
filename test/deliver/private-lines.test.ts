import { describe, expect } from 'vitest';
import { PrivateLines } from '../../src/deliver/private-lines.js';
import { DAY, HOUR } from '../../src/text/units.js';
import { startDelivery } from '../support/delivery.js';
import { range } from '../support/documents.js';
import { startInspircd } from '../support/irc-lab.js';
import { startNewsBot } from '../support/news.js';
import { hasIrcServers } from '../support/requirements.js';
import { test } from '../support/test.js';
import { until } from '../support/wait.js';

const person = (nick) => ({ destination: 'terminal', channel: nick, nick });

describe('lines for somebody who is away', () => {
  async function start(world) {
    const rig = await startDelivery(world);
    rig.pauses.pause('all');
    const comeBack = async () => {
      rig.pauses.resume('all', rig.config());
      rig.delivery.rescan(true);
      await rig.clock.advance(HOUR);
    };
    return {
      ...rig,
      comeBack,
      lines: new PrivateLines({ ...rig, alert: (alert) => rig.alerts.raise(alert) }),
    };
  }

  test('are bounded for each plugin, and the person hears how many were left out', async ({ world }) => {
    const { lines, sent, comeBack } = await start(world);
    for (const n of range(1, 53)) lines.add(person('ana'), 'subscribe', `Post ${n}`);
    lines.add(person('ana'), 'remind', 'Bread');
    await comeBack();
    expect(sent.slice(49)).toEqual([
      'Post 50',
      '3 more lines for you were left out while I could not reach you',
      'Bread',
    ]);
  });

  test('become one line after a week', async ({ world }) => {
    const { lines, sent, clock, comeBack } = await start(world);
    for (const text of ['One', 'Two']) lines.add(person('ana'), 'remind', text);
    clock.step(8 * DAY);
    lines.add(person('ana'), 'remind', 'Three');
    lines.expire();
    await comeBack();
    expect(sent).toEqual(['Three', '2 more lines for you were left out while I could not reach you']);
  });

  test('give way to those for a newcomer when too many people are away, with one alert', async ({
    world,
  }) => {
    const { lines, store, sent, clock } = await start(world);
    store.transaction(() =>
      range(1, 5002).forEach((n) => lines.add(person(`nick${n}`), 'subscribe', 'Post')),
    );
    await clock.advance(HOUR);
    const waiting = store.outbox.backlog(true).map(({ channel }) => channel);
    expect([waiting.length, waiting.includes('nick2'), waiting.includes('nick5002')]).toEqual([
      5000,
      false,
      true,
    ]);
    expect(sent).toEqual([expect.stringContaining('Private lines wait for 5,000 people')]);
  });
});

describe.runIf(hasIrcServers()).concurrent('on a real server, people who are away', () => {
  const CROWD = `export default { commands: { crowd: { run: ({ text }) => Array.from({ length: text * 5 },
    (_, n) => ({ to: 'away' + (n % text), account: 'away' + (n % text), text: 'Post ' + n })) } } };`;

  async function start(world, without) {
    const lab = await startInspircd(world, { without });
    const alice = await lab.user('alice', '#news');
    world.write('plugins/own.js', CROWD);
    const bot = startNewsBot(
      world,
      { ...lab.settings, log: { irc: true }, plugins: { own: {}, remind: {} } },
      [1],
    );
    await alice.hears('#news', /Story 1/);
    return { lab, alice, bot };
  }

  test.for([[[]], [['monitor']]])(
    'cost a reminder neither its place nor its time (without %j)',
    async ([without], { world }) => {
      const { alice, bot } = await start(world, without);
      for (const _time of range(1, 4)) expect((await world.run(['do', 'crowd', '260'])).status).toBe(0);
      expect((await world.run(['status'])).out).toContain('5,200 private lines wait');
      await alice.ask('FeedBot', 'remind 2s stretch', /I will remind/);
      await alice.hears('alice', /^Reminder: stretch$/);
      expect(bot.log).not.toMatch(/WHOIS away|PRIVMSG away/);
      expect(bot.log.match(/ISON /g).length).toBeLessThan(20);
    },
  );

  test('get their lines when MONITOR says that they are back, in no channel of the bot', async ({
    world,
  }) => {
    const { lab, bot } = await start(world, []);
    world.write(
      'plugins/own.js',
      "export default { commands: { tell: { run: () => ({ to: 'carol', text: 'Hello' }) } } };",
    );
    await bot.logged(/loaded the plugin own/);
    await world.run(['do', 'tell']);
    await until(() => bot.log.includes('MONITOR + carol'));
    await (await lab.user('carol')).hears('carol', /^Hello$/);
    expect(bot.log.match(/ISON /g)).toHaveLength(1);
  });
});
