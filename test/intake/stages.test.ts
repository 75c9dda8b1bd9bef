import { describe, expect } from 'vitest';
import { item, range, rss, SITE, stories } from '../support/documents.js';
import { linesIn } from '../support/hooks.js';
import { configure, publish, storiesIn, waitsWith } from '../support/newsroom.js';
import { test } from '../support/test.js';

describe.concurrent('with `dedup: channel`', () => {
  test('a copy that waits for a digest holds back no urgent one, and the link is posted once', async ({
    world,
  }) => {
    const feeds = {
      Weekly: { url: world.write('Weekly', stories([1, 2])), digest: '1w', priority: 'normal' },
      Urgent: { url: world.write('Urgent', stories([8])) },
    };
    configure(world, feeds, undefined, { dedup: 'channel' });
    const bot = world.start();
    await bot.printed(/Story 8/);
    await waitsWith(bot, 'Weekly', 2);
    await publish(world, bot, 'Urgent', stories([1, 9]));
    await bot.printed(/^#news .*Story 9/);
    const urgent = ['[Urgent] Story 8', '[Urgent] Story 1', '[Urgent] Story 9'];
    expect(storiesIn(bot)).toEqual(urgent);
    await bot.ask('flush', /^#news .*Story 2/);
    expect(storiesIn(bot)).toEqual([...urgent, '[Weekly] Story 2']);
  });

  test('a link that a plugin drops in one feed is posted by another', async ({ world }) => {
    const plugin = `export default {
      entry: (entry) => (entry.feed === 'First' && entry.title === 'Story 1' ? null : entry),
    };`;
    const First = { url: world.write('First', stories([1, 2])) };
    const Second = { url: world.write('Second', stories([1, 2, 3])) };
    configure(world, { First }, plugin, { dedup: 'channel' });
    expect(storiesIn(await world.once())).toEqual(['[First] Story 2']);
    configure(world, { First, Second }, plugin, { dedup: 'channel' });
    expect(storiesIn(await world.once())).toEqual(['[Second] Story 1', '[Second] Story 3']);
  });
});

test.concurrent('`status` does not count an entry that a plugin dropped as new', async ({ world }) => {
  const plugin = "export default { entry: (entry) => (entry.title === 'Story 2' ? null : entry) };";
  configure(world, { News: { url: world.write('News', stories([1, 2, 3])) } }, plugin);
  const bot = world.start();
  await bot.printed(/Story 3/);
  expect(await bot.ask('status News', /^News in/)).toMatch(/\b2 new\b/);
});

test.concurrent(
  'the topic ends on the newest matching link, also if a burst folds that entry',
  async ({ world }) => {
    const document = rss(
      ...range(1, 5).map((n) => item(`Briefing ${n}`, `${SITE}/${n}`)),
      item('Tides', `${SITE}/6`),
    );
    configure(world, {
      News: { url: world.write('News', document), burst: 2, topic: { Daily: '^Briefing' } },
    });
    const lines = linesIn(await world.once(), '#news');
    expect(lines).toContainEqual(expect.stringContaining('and 4 more'));
    expect(lines.findLast((line) => line.startsWith('* topic:'))).toBe(`* topic: Daily: ${SITE}/5`);
  },
);
