import { expect } from 'vitest';
import { Cooldowns } from '../../src/store/cooldowns.js';
import { DAY, HOUR, MINUTE } from '../../src/text/units.js';
import { DrivenClock } from '../support/clock.js';
import { test } from '../support/test.js';

test('a wait that a server asked for keeps its length across a step of the clock and restarts', async () => {
  const clock = new DrivenClock();
  const stored = new Map();
  const cooldowns = new Cooldowns(clock, stored);
  cooldowns.start('host', HOUR);
  clock.step(-DAY);
  await clock.advance(10 * MINUTE);
  expect(cooldowns.remaining('host')).toBe(50 * MINUTE);
  expect(new Cooldowns(clock, stored).remaining('host')).toBe(HOUR);
  await clock.advance(45 * MINUTE);
  expect(new Cooldowns(clock, stored).remaining('host')).toBe(15 * MINUTE);
});
