import { describe, expect } from 'vitest';
import { nextDue } from '../../src/poll/feed-state.js';
import { Scheduler } from '../../src/poll/scheduler.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../src/text/units.js';
import { DrivenClock } from '../support/clock.js';
import { rethrow } from '../support/core.js';
import { range } from '../support/documents.js';
import { configFrom, test } from '../support/test.js';

describe('the schedule', () => {
  async function start(feedSettings, states = new Map(), clock = new DrivenClock(), pollTime = 0) {
    const { feeds } = await configFrom({ feeds: { '#a': feedSettings } });
    const polls = [];
    const poll = async (due) => {
      polls.push(due.map(({ name }) => name).join('+'));
      await new Promise((resolve) => clock.after(pollTime, resolve));
      for (const feed of due)
        states.set(feed.name, {
          fingerprint: feed.fingerprint,
          polledAt: clock.now(),
          due: feed.settings.schedule ? nextDue(feed, clock.now(), {}) : clock.now() + feed.period,
        });
    };
    const scheduler = new Scheduler({
      clock,
      poll,
      idOf: (feed) => feed.name,
      stateOf: (feed) => states.get(feed.name),
      onError: rethrow,
    });
    scheduler.schedule(feeds, false);
    return { polls, clock, states, scheduler, feeds };
  }

  test('reads a new feed at once, then on its period, from one timer; a restart reads nothing early', async () => {
    const settings = { Fast: { url: './a', period: 1 }, Slow: { url: './b', period: 3 } };
    const first = await start(settings);
    await first.clock.advance(2.5 * HOUR);
    expect(first.polls).toEqual(['Fast', 'Slow', 'Fast', 'Fast']);
    expect(first.clock.timers.size).toBe(1);
    first.scheduler.stop();
    const { polls, clock } = await start({ ...settings, New: { url: './c' } }, first.states, first.clock);
    await clock.advance(20 * MINUTE);
    expect(polls).toEqual(['New']);
  });

  test.for([-DAY, -40 * MINUTE, DAY])('keeps its period when the clock steps by %i ms', async (step) => {
    const { polls, clock } = await start({ A: { url: './a' } });
    await clock.advance(50 * MINUTE);
    clock.step(step);
    await clock.advance(2 * HOUR + 11 * MINUTE);
    expect(polls).toHaveLength(4);
  });

  test('reads a feed whose time of day the clock has stepped over', async () => {
    const { polls, clock } = await start({ A: { url: './a', schedule: 'tue 09:00', timezone: 'UTC' } });
    await clock.advance(8 * HOUR);
    clock.step(3 * HOUR);
    await clock.advance(MINUTE);
    expect(polls).toEqual(['A', 'A']);
    await clock.advance(2 * HOUR);
    expect(polls).toHaveLength(2);
  });

  test('reads at once what was planned under a clock that ran ahead', async () => {
    const first = await start({ A: { url: './a' } });
    await first.clock.advance(MINUTE);
    first.scheduler.stop();
    first.clock.step(-DAY);
    const { polls, clock } = await start({ A: { url: './a' } }, first.states, first.clock);
    await clock.advance(MINUTE);
    expect(polls).toEqual(['A']);
  });

  test('reads a group, and the readers of one URL, together', async () => {
    const { polls, clock } = await start({
      A: { url: './a', group: 'g' },
      B: { url: './b', group: 'g', period: 2 },
      C: { url: './c' },
      D: { url: './c' },
    });
    await clock.advance(1.5 * HOUR);
    expect(polls.sort()).toEqual(['A', 'A+B', 'C+D', 'C+D']);
  });

  test('a slow host with many feeds holds up no other, and a reload repeats no poll', async () => {
    const crowd = Object.fromEntries(
      range(1, 100).map((n) => [`Slow${n}`, { url: `https://slow.example/${n}` }]),
    );
    const { polls, clock, scheduler, feeds } = await start(
      { ...crowd, Other: { url: 'https://other.example/' } },
      undefined,
      undefined,
      10 * SECOND,
    );
    scheduler.schedule(feeds, false);
    expect(polls).toEqual(['Slow1', 'Slow2', 'Other']);
    await clock.advance(30 * MINUTE);
    expect(polls).toHaveLength(101);
  });

  test.for([
    [1, { lifetime: 5 * HOUR }, HOUR],
    [undefined, { lifetime: 5 * HOUR }, 5 * HOUR],
    [undefined, { lifetime: 30 * DAY }, DAY],
    [undefined, { lifetime: MINUTE }, HOUR],
    [1, { failures: 2 }, HOUR],
    [1, { failures: 4 }, 4 * HOUR],
    [1, { failures: 50 }, 6 * HOUR],
  ])('with period %s and %j, the next poll is %i ms away, give or take 5%%', ([period, outlook, delay]) => {
    const now = 1_234_567_890;
    const [soonest, latest] = [0, 0.999].map(
      (chance) =>
        nextDue({ period: HOUR, settings: { period } }, now, { failures: 0, chance, ...outlook }) - now,
    );
    expect([soonest >= delay * 0.95, soonest < delay, latest > delay, latest <= delay * 1.05]).toEqual([
      true,
      true,
      true,
      true,
    ]);
  });
});
