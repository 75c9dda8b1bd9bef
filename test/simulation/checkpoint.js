import assert from 'node:assert/strict';
import { describeTally } from '../../dist/poll/tally.js';
import { DAY, HOUR, MINUTE } from '../../dist/text/units.js';
import { checkFates, journalOf } from './checks.js';

const lastNineOClock = (time) => time - ((time - 9 * HOUR) % DAY);

/** Lifts every hindrance, lets the bot catch up, and checks that all has gone out that could. */
export async function checkpoint(world) {
  const { clock, bot, server, lastCheckpoint } = world;
  const { pauses, delivery, stages } = bot.core;
  const startedAt = clock.now();
  server.refusals.clear();
  world.failingLabels = () => false;
  for (const channel of ['#a', '#b']) bot.events.opened(channel);
  // Only if needed, since finding the lanes anew would mend faults that are to show.
  const isHeld =
    bot.store.outbox.backlog().some(({ status }) => status) || world.feeds.some((feed) => feed.wasPaused);
  for (const feed of world.feeds) feed.wasPaused = false;
  if (isHeld) pauses.resume('all', bot.config);
  if (isHeld) delivery.rescan();
  await clock.advance(25 * MINUTE);
  // A poll may have begun just now.
  for (let round = 0; round < 2; round++) await clock.advance(MINUTE);

  const hasPassedNine = lastCheckpoint && lastNineOClock(startedAt) > lastCheckpoint.at;
  const rows = journalOf(world);
  // Talk that was noted under a clock that ran ahead may hold a post for one more `idle`.
  const isSettling = ({ at }) => at > clock.now() - (world.wasAheadUntil ? 17 : 2) * MINUTE;
  for (const { id, uid, label, fate } of rows.filter((row) => !isSettling(row))) {
    if (fate !== 'waiting') continue;
    const waitsForDigest = bot.store.outbox.backlogAround(id)?.timing.includes('digest');
    assert(
      waitsForDigest,
      `${label} of F${uid} still waits: ${JSON.stringify([...delivery.waiting(), ...stages.waiting()])}`,
    );
    assert(!(hasPassedNine && lastCheckpoint.waiting.has(id)), `${label} of F${uid} has missed its digest`);
  }
  for (const feed of world.present.filter(({ isScheduled }) => isScheduled && hasPassedNine))
    assert(feed.requestedAt >= lastNineOClock(startedAt), `${feed.name} has missed its schedule`);
  for (const feed of world.present) checkTally(world, feed, rows);
  checkFates(world, rows);

  const waiting = rows.filter((row) => row.fate === 'waiting' && !isSettling(row));
  // A digest goes by its first entry, which may have come under a clock that was ahead of this one.
  const isClockBehind = world.wasAheadUntil > clock.now();
  world.lastCheckpoint = isClockBehind
    ? undefined
    : { at: clock.now(), waiting: new Set(waiting.map(({ id }) => id)) };
}

function checkTally(world, feed, rows) {
  const { tally } = world.bot.core.poller.stateOf(world.configured(feed)) ?? {};
  if (!tally?.ids) return;
  const [first, last] = tally.ids;
  const fresh = rows.filter(
    ({ id, fate }) => id >= first && id <= last && !['dropped', 'repeat'].includes(fate),
  );
  assert.equal(
    parseInt(describeTally(tally, world.bot.store.journal)),
    fresh.length,
    `the status of ${feed.name} is untrue`,
  );
}
