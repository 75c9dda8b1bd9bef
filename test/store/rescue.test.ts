import { copyFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { stories } from '../support/documents.js';
import { linesIn } from '../support/hooks.js';
import { configure, publish, storiesIn, waitsWith } from '../support/newsroom.js';
import { test } from '../support/test.js';

async function backUp(world) {
  expect((await world.run(['backup', 'copy.db'])).status).toBe(0);
}

/** Copies a file over the database in place, and has the bot write, so that it notices. */
async function overwrite(world, bot, file) {
  // The answer shows that the bot has recorded its last post, and is in no write of its own.
  await bot.ask('status', /\d+ feeds?,/);
  copyFileSync(file, world.path('feedcrier.db'));
  bot.type('say #news Hello');
  await bot.printed(/^#alerts .*was replaced/);
}

const OVERWRITES = [
  ['the database is overwritten with a backup', (world, bot) => overwrite(world, bot, world.path('copy.db'))],
  ['the database is overwritten with rubbish', (world, bot) => overwrite(world, bot, import.meta.filename)],
];

describe.concurrent('entries that wait for a failing plugin', () => {
  const FAILING =
    "export default { entry(entry) { if (entry.feed === 'News') throw new Error('out of order'); } };";

  test.for([['nothing else happens', () => undefined], ...OVERWRITES])(
    'are posted once it is mended, if meanwhile %s',
    async ([, meanwhile], { world }) => {
      const feeds = {
        News: { url: world.write('News', stories([])), alerts: { empty: false } },
        Other: { url: world.write('Other', stories([8])) },
      };
      configure(world, feeds, FAILING);
      const bot = world.start();
      await bot.printed(/Story 8/);
      await backUp(world);
      await publish(world, bot, 'News', stories([1, 2]));
      await bot.printed(/^#alerts .*out of order/);
      await waitsWith(bot, 'News', 2);
      // From here on, only the bot has them.
      world.write('News', stories([]));
      await meanwhile(world, bot);

      world.write('plugins/own.js', 'export default { entry: (entry) => entry };');
      await bot.printed(/^#news .*Story 2/);
      await publish(world, bot, 'Other', stories([9]));
      await bot.printed(/^#news .*Story 9/);
      expect(storiesIn(bot)).toEqual([
        '[Other] Story 8',
        '[News] Story 1',
        '[News] Story 2',
        '[Other] Story 9',
      ]);
    },
  );
});

describe.concurrent('what is stored beside the entries', () => {
  const COUNTING = `export default { commands: { count: { async run(request, { store }) {
    await store.set('n', ((await store.get('n')) ?? 0) + 1);
    return 'Count ' + (await store.get('n'));
  } } } };`;

  test.for(OVERWRITES)('a plugin keeps its values when %s', async ([, spoil], { world }) => {
    configure(world, { News: { url: world.write('News', stories([1])) } }, COUNTING);
    const bot = world.start();
    await bot.printed(/Story 1/);
    await bot.ask('count', /Count 1/);
    await backUp(world);
    await bot.ask('count', /Count 2/);
    await spoil(world, bot);
    expect(await bot.ask('count', /Count/)).toBe('Count 3');
  });

  test.for(OVERWRITES)('a watch keeps its last value when %s', async ([, spoil], { world }) => {
    configure(world, { Price: { url: world.write('Price', 'Now 60'), watch: true } });
    const bot = world.start();
    await bot.ask('read Price', /^Read /);
    await backUp(world);
    await publish(world, bot, 'Price', 'Now 50');
    await bot.printed(/Now 50 \(was Now 60\)/);
    // Changed first, so that no read can learn the last value anew.
    world.write('Price', 'Now 40');
    await spoil(world, bot);
    await bot.ask('read Price', /^Read /);
    await publish(world, bot, 'Price', 'Now 30');
    await bot.printed(/^#news .*Now 30/);
    expect(linesIn(bot, '#news').flatMap((line) => /Now \d+ \(.*?\)/.exec(line) ?? [])).toEqual([
      'Now 50 (was Now 60)',
      'Now 40 (was Now 50)',
      'Now 30 (was Now 40)',
    ]);
  });
});
