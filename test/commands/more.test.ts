import { expect } from 'vitest';
import { Commands } from '../../src/commands/index.js';
import { MINUTE } from '../../src/text/units.js';
import { startDelivery } from '../support/delivery.js';
import { range } from '../support/documents.js';
import { test } from '../support/test.js';

const titles = (first, last) => range(first, last).map((n) => `t${n}`);

/** A channel in which 75 entries were folded. `ask` says `more`, and `received` gives the titles that came. */
async function withFold(world) {
  const rig = await startDelivery(world, undefined, { Feed: { url: './x', burst: 5 } });
  rig.queue('#a', 'Feed', ...titles(1, 80));
  await rig.clock.advance(MINUTE);
  rig.sent.length = 0;
  const commands = new Commands(rig, rig);
  const ask = async () => {
    const request = { text: 'more', nick: 'ana', destination: 'terminal', replyTo: 'ana' };
    commands.take({ ...request, role: async () => 'operator' });
    await rig.clock.advance(100);
  };
  return { rig, ask, received: () => rig.sent.flatMap((line) => /t\d+$/.exec(line) ?? []) };
}

test('all that `more` was asked for arrives, however long the pace makes it take', async ({ world }) => {
  const { rig, ask, received } = await withFold(world);
  for (const _round of range(1, 8)) await ask();
  await rig.clock.advance(10 * MINUTE);
  expect(received()).toEqual(titles(6, 80));
});

test('entries that did not arrive come with the next `more`', async ({ world }) => {
  const { rig, ask, received } = await withFold(world);
  rig.refuses = () => received().length >= 4;
  await ask();
  await rig.clock.advance(MINUTE);
  rig.refuses = () => false;
  await ask();
  await rig.clock.advance(MINUTE);
  expect(received()).toEqual(titles(6, 19));
});
