import { expect } from 'vitest';
import { HOUR, MINUTE } from '../../src/text/units.js';
import { DrivenClock } from '../support/clock.js';
import { startDelivery } from '../support/delivery.js';
import { range } from '../support/documents.js';
import { test } from '../support/test.js';

const feed = (settings) => ({ Feed: { url: './x', timezone: 'UTC', ...settings } });
const titles = (count) => range(1, count).map((n) => `t${n}`);

/** Times in these tests are UTC. 1 January 2030 is a Tuesday. */
function startAt(world, time, settings) {
  const clock = new DrivenClock();
  clock.step(Date.parse(`2030-${time}Z`) - clock.now());
  return startDelivery(world, clock, feed(settings));
}

async function chatFor({ clock, events }, length) {
  for (let passed = 0; passed < length; passed += 12 * MINUTE) {
    events.heard('#a');
    await clock.advance(12 * MINUTE);
  }
}

test('hours hold even urgent posts, across midnight and a weekend, and that is no trouble', async ({
  world,
}) => {
  const rig = await startAt(world, '01-04T21:00', { hours: 'mon-fri 22:00-02:00', priority: 'urgent' });
  for (const [title, hours] of [
    ['early', 4],
    ['late', 2],
    ['weekend', 24],
  ]) {
    rig.queue('#a', 'Feed', title);
    await rig.clock.advance(hours * HOUR);
  }
  rig.delivery.checkBacklogs();
  expect(rig.delivery.waiting()).toMatchObject([
    { nature: 'planned', reason: "outside the feed's hours; they go at Mon 22:00, in 43h" },
  ]);
  await rig.clock.advance(48 * HOUR);
  expect(rig.timeline).toEqual(['01-04T22:00 early', '01-05T01:00 late', '01-07T22:00 weekend']);
});

test('a digest keeps its hour when summer time starts, and an empty one is not posted', async ({ world }) => {
  const rig = await startAt(world, '03-29T12:00', { digest: '09:00', timezone: 'Europe/Berlin', burst: 2 });
  for (const batch of [titles(1), titles(5), [], []]) {
    rig.queue('#a', 'Feed', ...batch);
    await rig.clock.advance(24 * HOUR);
  }
  expect(rig.timeline).toEqual([
    '03-30T08:00 [Feed] Digest of 1 entry:',
    '03-30T08:00 t1',
    '03-31T07:00 [Feed] Digest of 5 entries:',
    '03-31T07:00 t1',
    '03-31T07:00 t2',
    '03-31T07:00 [Feed] and 3 more; type "more Feed"',
  ]);
});

test.for([
  ['skips', '03-30T23:00', /^03-31T01:[03]0/],
  ['repeats', '10-26T23:00', /^10-27T0[01]:30/],
])('a digest in the hour that summer time %s goes out once', async ([, start, time], { world }) => {
  const rig = await startAt(world, start, { digest: '02:30', timezone: 'Europe/Berlin' });
  rig.queue('#a', 'Feed', 'one');
  await rig.clock.advance(6 * HOUR);
  expect(rig.timeline).toEqual([expect.stringMatching(time), expect.stringMatching(time)]);
});

test('digests that were missed while the bot was down go out once', async ({ world }) => {
  const settings = { digest: ['09:00', 'tue 18:00'] };
  const first = await startAt(world, '01-01T10:00', settings);
  first.queue('#a', 'Feed', ...titles(2));
  await first.clock.advance(HOUR);
  await first.stop();
  const second = await startAt(world, '01-04T12:00', settings);
  await second.clock.advance(HOUR);
  second.queue('#a', 'Feed', 'next');
  await second.clock.advance(HOUR);
  expect([...first.sent, ...second.sent]).toEqual(['[Feed] Digest of 2 entries:', 't1', 't2']);
});

test('a reload moves what waits to its new time', async ({ world }) => {
  const rig = await startAt(world, '01-01T10:00', { digest: '0 9 * * *' });
  rig.queue('#a', 'Feed', 'one');
  await rig.clock.advance(HOUR);
  await rig.reload(feed({ digest: '2h' }));
  await rig.clock.advance(24 * HOUR);
  expect(rig.timeline).toEqual(['01-01T12:00 [Feed] Digest of 1 entry:', '01-01T12:00 one']);
});

test('max_wait ends the wait for quiet, and counts from the start of the hours', async ({ world }) => {
  const rig = await startAt(world, '01-01T06:00', { max_wait: '1h', hours: '08:00-22:00', burst: 5 });
  rig.queue('#a', 'Feed', 'night');
  await chatFor(rig, 4 * HOUR);
  rig.queue('#a', 'Feed', 'day');
  await chatFor(rig, 12 * MINUTE);
  expect(rig.delivery.waiting()[0].reason).toContain('max_wait sends them in 48m');
  await chatFor(rig, 2 * HOUR);
  expect(rig.timeline).toEqual(['01-01T09:00 night', '01-01T11:00 day']);
});

test('without it, a channel that is never quiet is starved, and the alert names the cure', async ({
  world,
}) => {
  const rig = await startAt(world, '01-01T06:00', {});
  rig.events.heard('#a');
  rig.queue('#a', 'Feed', 'one');
  await chatFor(rig, 7 * HOUR);
  expect(rig.delivery.waiting()).toMatchObject([{ nature: 'starved' }]);
  rig.delivery.checkBacklogs();
  await chatFor(rig, 12 * MINUTE);
  expect(rig.sent).toEqual([expect.stringMatching(/1 entry has waited.*\(idle\). Set max_wait/)]);
});

test('an outage ends in one more burst, and not in one for each poll', async ({ world }) => {
  const rig = await startAt(world, '01-01T06:00', { burst: 3 });
  rig.refuses = (channel) => channel === '#a';
  for (const poll of range(1, 10)) {
    rig.queue('#a', 'Feed', `p${poll}`);
    await rig.clock.advance(HOUR);
  }
  rig.refuses = () => false;
  await rig.clock.advance(HOUR);
  expect(rig.sent.filter((line) => !line.startsWith('Cannot')).join()).toMatch(
    /^p1,p2,p3,p4,\[Feed\] and 6 more[^,]*$/,
  );
  expect(await rig.store.history.find({ limit: 99 })).toHaveLength(10);
});

test('a pause with a length ends by itself, also after a restart', async ({ world }) => {
  const first = await startAt(world, '01-01T06:00', {});
  first.queue('#a', 'Feed', 'one');
  first.pauses.pause(first.feed('#a', 'Feed'), HOUR);
  await first.clock.advance(10 * MINUTE);
  await first.stop();
  const second = await startAt(world, '01-01T06:30', {});
  await second.clock.advance(HOUR);
  expect([...first.timeline, ...second.timeline]).toEqual(['01-01T07:00 one']);
});

test.for([
  ['ahead over its time', '01-07T08:00', 3 * HOUR, '01-07T11:01'],
  ['back by a year', '01-07T08:00', -364 * 24 * HOUR, '01-08T09:00'],
])('a weekly digest goes out when the clock steps %s', async ([, start, step, time], { world }) => {
  const rig = await startAt(world, start, { digest: 'mon 09:00' });
  rig.queue('#a', 'Feed', 'one');
  await rig.clock.advance(MINUTE);
  rig.clock.step(step);
  rig.delivery.healStalls();
  await rig.clock.advance(2 * HOUR);
  expect(rig.timeline.at(-1)).toBe(`${time} one`);
});

test('max_wait counts from the start of the hours, also if the bot was down then', async ({ world }) => {
  const settings = { max_wait: '1h', hours: '08:00-22:00' };
  const first = await startAt(world, '01-01T06:00', settings);
  first.queue('#a', 'Feed', 'night');
  await first.stop();
  const rig = await startAt(world, '01-01T08:12', settings);
  rig.events.heard('#a');
  expect(rig.delivery.waiting()[0].reason).toContain('max_wait sends them in 48m');
});
