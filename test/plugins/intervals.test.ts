import { expect } from 'vitest';
import { Intervals } from '../../src/plugins/intervals.js';
import { Store } from '../../src/store/store.js';
import { HOUR } from '../../src/text/units.js';
import { DrivenClock } from '../support/clock.js';
import { memoryLog, test } from '../support/test.js';

test('an interval keeps its time through edits and restarts, and one that was missed comes once', async ({
  world,
}) => {
  const clock = new DrivenClock();
  const start = clock.now();
  const calls = [];
  const plugins = [{ name: 'daily', intervals: [{ name: '1d', length: 24 * HOUR }] }];
  const runFor = async (hours) => {
    const store = Store.open(world.folder, clock, memoryLog());
    const intervals = new Intervals(
      { clock, store },
      async () => void calls.push(Math.round((clock.now() - start) / HOUR)),
    );
    for (let hour = 0; hour < hours; hour++) {
      intervals.schedule(plugins);
      await clock.advance(HOUR);
    }
    intervals.schedule([]);
    store.close();
  };
  for (const hours of [10, 10, 30]) await runFor(hours);
  await clock.advance(100 * HOUR);
  await runFor(25);
  expect(calls).toEqual([24, 48, 150, 174]);
});
