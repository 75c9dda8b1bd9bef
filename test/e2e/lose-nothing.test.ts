import { describe, expect } from 'vitest';
import { item, range, rss, stories } from '../support/documents.js';
import { startHybrid, startInspircd, startNgircd } from '../support/irc-lab.js';
import { hasIrcServers } from '../support/requirements.js';
import { test } from '../support/test.js';
import { pause, until } from '../support/wait.js';

const BATCH = range(1, 10);

/** Starts a batch of ten, and returns when its third line has arrived. */
async function midBatch(world, startServer, settings = {}) {
  const lab = await startServer(world);
  const link = await world.link(lab.port);
  const alice = await lab.user('alice', '#news', '#alerts', '#other');
  const feeds = {
    '#news': { News: { url: world.write('feed.xml', stories(BATCH)), ...settings } },
    '#other': { Other: { url: world.write('other.xml', stories([0])) } },
  };
  world.config({
    ...lab.settings,
    port: link.port,
    pace: '400ms',
    defaults: { new: 'all', period: '300ms' },
    feeds,
  });
  const bot = world.start();
  await alice.hears('#news', /Story 3/);
  // From here on, only the outbox knows the entries.
  world.write('feed.xml', stories([1]));
  return { lab, link, alice, bot };
}

async function expectWholeBatch(mostRepeats, ...watchers) {
  await watchers.at(-1).hears('#news', /Story 10/);
  const posted = watchers.flatMap((watcher) => watcher.stories());
  expect([...new Set(posted)]).toEqual(BATCH);
  expect(posted.length).toBeLessThanOrEqual(BATCH.length + mostRepeats);
}

const SERVERS = { InspIRCd: startInspircd, ngIRCd: startNgircd, hybrid: startHybrid };

describe.runIf(hasIrcServers()).concurrent.each(Object.keys(SERVERS))('%s loses nothing', (name) => {
  const start = SERVERS[name];

  test('to kill -9', async ({ world }) => {
    const { alice, bot } = await midBatch(world, start);
    await bot.stop('SIGKILL');
    world.start();
    await expectWholeBatch(1, alice);
  });

  test.for([false, true])('to +m and then voice (notice: %s)', async (notice, { world }) => {
    const { alice } = await midBatch(world, start, { message: { notice } });
    // Behind a reply, no post is in flight. A notice that crossed the mode would rightly be sent again.
    await alice.ask('FeedBot', 'help');
    await alice.do('MODE #news +m');
    expect(await alice.hears('#alerts', /#news/)).toMatch(/moderated.*voice/);
    world.write('other.xml', stories([11]));
    await alice.hears('#other', /Story 11/);
    expect(alice.stories().length).toBeLessThan(10);
    await alice.do('MODE #news +v FeedBot');
    await expectWholeBatch(0, alice);
    expect(alice.heard('#alerts')).toHaveLength(1);
  });

  test('to a kick', async ({ world }) => {
    const { alice } = await midBatch(world, start);
    await alice.do('KICK #news FeedBot :out');
    await expectWholeBatch(0, alice);
    expect(alice.heard('#alerts')).toEqual([expect.stringMatching(/kicked by alice/)]);
  });

  test('to a ban and then an unban', async ({ world }) => {
    const { alice } = await midBatch(world, start);
    await alice.do('MODE #news +b FeedBot!*@*');
    await alice.hears('#alerts', /Cannot post to #news.*ban/);
    await alice.do('KICK #news FeedBot');
    await alice.hears('#alerts', /Cannot join #news.*banned/);
    await alice.do('MODE #news -b FeedBot!*@*');
    await expectWholeBatch(0, alice);
  });

  test.for(['up', 'down'])(
    'to a link that swallows what goes %s, and then drops',
    async (direction, { world }) => {
      const { alice, link } = await midBatch(world, start);
      link.swallows = direction;
      await until(() => link.swallowed);
      await pause(1500);
      link.swallows = '';
      link.cut();
      await expectWholeBatch(1, alice);
    },
  );

  test('to a server restart', async ({ world }) => {
    const { alice, lab, link } = await midBatch(world, start);
    link.swallows = 'up down';
    await alice.do();
    await lab.kill();
    await lab.start();
    const bob = await lab.user('bob', '#news');
    link.swallows = '';
    link.cut();
    await expectWholeBatch(1, alice, bob);
  });
});

test.runIf(hasIrcServers())(
  'the bot reads and posts on when the clock steps back a day',
  async ({ world }) => {
    const lab = await startInspircd(world);
    const alice = await lab.user('alice', '#news');
    const site = await world.site({ '/feed': stories([1]) });
    world.config({
      ...lab.settings,
      feeds: { '#news': { News: { url: `${site.url}/feed`, period: '300ms' } } },
    });
    const bot = world.start([], {
      nodeArgs: ['--import', import.meta.dirname + '/../support/stepping-clock.js'],
    });
    await alice.hears('#news', /Story 1/);
    bot.child.kill('SIGUSR2');
    await pause(500);
    site.pages['/feed'] = stories([1, 2]);
    await alice.hears('#news', /Story 2/);
    expect(alice.stories()).toEqual([1, 2]);
  },
);

describe.runIf(hasIrcServers()).concurrent('lines that a server dislikes', () => {
  async function post(world, modes, document, settings = {}) {
    const lab = await startInspircd(world);
    const alice = await lab.user('alice', '#news', '#alerts');
    await alice.do(`MODE #news ${modes}`);
    const url = world.write('feed.xml', document);
    world.config({
      ...lab.settings,
      feeds: { '#news': { News: { url, new: 'all', period: '300ms', ...settings } } },
    });
    return { alice, lab, bot: world.start() };
  }
  const coloured = { style: { name: { fg: 'red' } } };

  test('an echo without its colours still confirms', async ({ world }) => {
    const { alice } = await post(world, '+S', stories([1, 2, 3]), coloured);
    await alice.hears('#news', /^\[News\] Story 3/);
    expect(alice.stories()).toEqual([1, 2, 3]);
  });

  test('where colours are blocked, lines go without', async ({ world }) => {
    const { alice } = await post(world, '+c', stories([1, 2, 3]), coloured);
    await alice.hears('#news', /^\[News\] Story 3/);
    expect(alice.stories()).toEqual([1, 2, 3]);
    expect(alice.heard('#alerts')).toEqual([expect.stringMatching(/blocks colours/)]);
  });

  test('a line that can never be sent is set aside, and can be retried', async ({ world }) => {
    const items = [
      item('Story 1 taboo', 'https://example.org/1'),
      item('Story 2', `https://example.org/${'x'.repeat(600)}`),
    ];
    const { alice } = await post(
      world,
      '+g *taboo*',
      rss(...items, ...[3, 4].map((n) => item(`Story ${n}`, `https://example.org/${n}`))),
    );
    await alice.hears('#news', /Story 3/);
    await alice.hears('#news', /Story 4/);
    await alice.hears('#alerts', /Set aside.*Story 1 taboo/);
    await alice.hears('#alerts', /Set aside.*link is too long/);
    expect(alice.stories()).toEqual([3, 4]);
    await alice.do('MODE #news -g *taboo*');
    await alice.ask('FeedBot', 'resume News');
    await alice.hears('#news', /Story 1/);
  });

  test('an echo still confirms when a new nick arrives in the same read', async ({ world }) => {
    const { alice, link } = await midBatch(world, startInspircd);
    link.swallows = 'down';
    await until(() => link.swallowed.includes('PRIVMSG'));
    await alice.do('OPER admin admin-password', 'SANICK FeedBot Feeder');
    await until(() => link.swallowed.includes(' NICK '));
    link.release();
    await expectWholeBatch(0, alice);
  });

  test('a line fills 512 bytes with the real prefix, also after a cloak and a new nick', async ({
    world,
  }) => {
    const long = (n) => item(`${n}${'x'.repeat(900)}`, `https://example.org/${n}`);
    const { alice, bot } = await post(world, '+n', rss(long(1)));
    await alice.hears('#news', /\/1$/);
    await alice.do(
      'OPER admin admin-password',
      `CHGHOST FeedBot ${'cloak.'.repeat(9)}test`,
      'SANICK FeedBot FeedBotWithALongerNick',
    );
    await bot.logged(/The nick is now/);
    world.write('feed.xml', rss(long(2)));
    await alice.hears('#news', /\/2$/);
    const lines = alice.lines.filter((line) => line.includes('PRIVMSG #news'));
    expect(lines.map((line) => Buffer.byteLength(`${line}\r\n`))).toEqual([512, 512]);
    expect(lines[1]).toMatch(/^:FeedBotWithALongerNick!\w+@cloak.* \[\.\.\.\] → https:\/\/example.org\/2$/);
    expect(await alice.ask('#news', 'FeedBotWithALongerNick: feeds')).toContain('News');
  });
});
