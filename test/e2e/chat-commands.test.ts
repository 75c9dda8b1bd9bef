import { describe, expect } from 'vitest';
import { stories } from '../support/documents.js';
import { startInspircd } from '../support/irc-lab.js';
import { hasIrcServers } from '../support/requirements.js';
import { test } from '../support/test.js';

async function twoChannels(world, settings) {
  const lab = await startInspircd(world);
  const alice = await lab.user('alice', '#news', '#ops');
  const bob = await lab.user('bob', '#news');
  const feed = (...numbers) => ({ url: world.write(`feed${numbers[0]}`, stories(numbers)), idle: 0 });
  world.config({
    ...lab.settings,
    ...settings,
    feeds: { '#news': { Blog: feed(1, 2), 'Top 10': feed(3) }, '#ops': { Secrets: feed(4) } },
  });
  const bot = world.start();
  for (const number of [2, 3]) await bob.hears('#news', new RegExp(`Story ${number}`));
  await alice.hears('#ops', /Story 4/);
  return { alice, bob, bot };
}

describe.runIf(hasIrcServers()).concurrent('chat', () => {
  test('a mistyped command gets the nearest one, but only for those with a role', async ({ world }) => {
    const { alice, bob } = await twoChannels(world, { prefix: '!' });
    await bob.do('PRIVMSG #news :FeedBot: stauts', 'PRIVMSG FeedBot :stauts');
    await alice.do('PRIVMSG #news :!weather Oslo', 'PRIVMSG #news :status', 'PRIVMSG #news :! status');
    expect(await alice.ask('#news', '!stauts')).toBe('alice: No command "stauts"; did you mean "status"?');
    expect(await alice.ask('FeedBot', 'weather')).toBe('No command "weather"; try "help"');
    expect(await bob.ask('#news', '!feeds', /feeds in/)).toBe('bob: 2 feeds in #news: Blog, Top 10');
    expect([bob.heard('#news').length, bob.heard('bob')]).toEqual([5, []]);
  });

  test('last takes a feed, and shows a stranger no other channel', async ({ world }) => {
    const { alice, bob } = await twoChannels(world);
    expect(await bob.ask('#news', 'FeedBot: last blog')).toMatch(/\[Blog\] Story 2/);
    expect(await bob.ask('#news', 'FeedBot: last Top 10')).toMatch(/Story 3/);
    expect(await bob.ask('#news', 'FeedBot: last Blog 2', /Story 1/)).toMatch(/\[Blog\]/);
    expect(await bob.ask('#news', 'FeedBot: last Secret')).toBe(
      'bob: There is no feed "Secret"; "feeds" lists them',
    );
    expect(await bob.ask('#news', 'FeedBot: last #ops Secrets')).toMatch(/There is no feed/);
    expect(await alice.ask('FeedBot', 'last Secrets', /Secrets\] Story/)).toMatch(/Story 4/);
  });

  test('status shows the source and what is paused, and resume says when nothing was', async ({ world }) => {
    const { alice } = await twoChannels(world);
    expect(await alice.ask('FeedBot', 'status Blog')).toMatch(/; reads \.\/feed1$/);
    expect(await alice.ask('FeedBot', 'resume')).toBe('Nothing was paused');
    expect(await alice.ask('FeedBot', 'pause Blog 1x')).toMatch(/"1x" is no duration/);
    await alice.ask('FeedBot', 'pause Blog 1 day');
    await alice.ask('FeedBot', 'pause #ops');
    expect(await alice.ask('FeedBot', 'status', /Paused:/)).toBe('Paused: #ops, Blog in #news (24h more)');
    expect(await alice.ask('FeedBot', 'resume Top 10')).toBe('Top 10 in #news was not paused');
    expect(await alice.ask('FeedBot', 'resume Secrets')).toMatch(/not paused, but a wider pause/);
    expect(await alice.ask('FeedBot', 'resume #news')).toBe('Resumed #news');
  });
});
