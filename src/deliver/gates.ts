import { clockTime, isWithin, nextMoment, nextOpening, openSince } from '../runtime/calendar.js';
import type { Clock } from '../runtime/clock.js';
import { HOUR, SECOND } from '../text/units.js';
import { duration } from '../text/wording.js';
import type { LaneState } from './lanes.js';
import { describePause, type Pauses } from './pauses.js';
import type { ChannelActivity } from './activity.js';
import { timingOf } from './timing.js';

/** With no `max_wait`, a channel is starved when a post has waited for quiet this many times its `idle`, and an hour. */
const STARVED_AFTER = 4;

export interface Wait {
  reason: string;
  /** In steady time. */
  until: number;
  /** `planned` is what somebody asked for, and `passing` ends by itself. */
  nature: 'planned' | 'passing' | 'starved' | 'trouble';
}

/** Says what a lane's first line has to wait for. Asking changes nothing, so `status` may ask at any time. */
export class Gates {
  /** The library is slow to find a moment, so each lane's next one is kept, with the time that it was asked for. */
  private readonly moments = new WeakMap<LaneState, { from: number; digest: number }>();
  private readonly openings = new WeakMap<LaneState, { from: number; opening: number }>();

  constructor(private readonly parts: { clock: Clock; pauses: Pauses; activity: ChannelActivity }) {}

  /** What an operator or the config has planned. */
  planned(state: LaneState, now: number): Wait | undefined {
    return (
      this.pause(state, now) ??
      (state.lane.flushed ? undefined : (this.digest(state, now) ?? this.hours(state, now)))
    );
  }

  quiet(state: LaneState, now: number): Wait | undefined {
    const { lane } = state;
    const quietAt = lane.idle > 0 && !lane.flushed ? this.parts.activity.lastIn(lane) + lane.idle : 0;
    const { maxWait = Infinity } = timingOf(lane);
    if (quietAt <= now) return undefined;
    const waited = this.overdue(state, now);
    if (waited >= maxWait) return undefined;

    const busy = `the channel is busy; ${duration(quietAt - now)} more of quiet is needed (idle)`;
    const until = Math.min(quietAt, now + maxWait - waited);
    if (maxWait < Infinity)
      return {
        reason: `${busy}, or max_wait sends them in ${duration(maxWait - waited)}`,
        until,
        nature: 'passing',
      };
    if (waited < Math.max(STARVED_AFTER * lane.idle, HOUR)) return { reason: busy, until, nature: 'passing' };
    return { reason: `${busy}. Set max_wait, or "flush" sends them now`, until, nature: 'starved' };
  }

  /** For how long its digest and its hours have allowed a lane's first line. */
  overdue(state: LaneState, now: number): number {
    const { hours, timezone } = timingOf(state.lane);
    const today = this.parts.clock.now();
    const waited = Math.min(now - state.since, -(this.untilDigest(state, now) ?? -Infinity));
    return hours ? today - openSince(hours, today - waited, today, timezone) : waited;
  }

  private pause({ lane }: LaneState, now: number): Wait | undefined {
    const remaining = lane.kind === 'alert' ? 0 : this.parts.pauses.remainingFor(lane);
    if (remaining === 0) return undefined;
    return { reason: describePause(remaining), until: now + remaining, nature: 'planned' };
  }

  /** A digest is due at the first of its moments after its oldest entry came, so one that was missed is due at once. */
  private untilDigest(state: LaneState, now: number): number | undefined {
    const { digest, timezone } = timingOf(state.lane);
    if (!digest) return undefined;
    const waited = now - state.since;
    if ('every' in digest) return digest.every - waited;
    const today = this.parts.clock.now();
    // These two differ after a step of the clock. The earlier one neither skips a moment nor waits for a wrong date.
    const from = Math.min(state.queuedAt, today - waited);
    let known = this.moments.get(state);
    if (!known || Math.abs(known.from - from) > SECOND / 10)
      known = { from, digest: nextMoment(digest, from, timezone) };
    this.moments.set(state, known);
    return known.digest - today;
  }

  private digest(state: LaneState, now: number): Wait | undefined {
    const remaining = state.lane.released ? 0 : (this.untilDigest(state, now) ?? 0);
    return this.plannedWait(state, remaining, now, 'held for the digest');
  }

  private hours(state: LaneState, now: number): Wait | undefined {
    const { hours, timezone } = timingOf(state.lane);
    const today = this.parts.clock.now();
    if (!hours || isWithin(hours, today, timezone)) return undefined;
    let known = this.openings.get(state);
    if (!known || today < known.from || today >= known.opening)
      known = { from: today, opening: nextOpening(hours, today, timezone) };
    this.openings.set(state, known);
    return this.plannedWait(state, known.opening - today, now, "outside the feed's hours");
  }

  private plannedWait({ lane }: LaneState, remaining: number, now: number, why: string): Wait | undefined {
    if (remaining <= 0) return undefined;
    const today = this.parts.clock.now();
    const moment = clockTime(today + remaining, today, timingOf(lane).timezone);
    const reason = `${why}; they go at ${moment}, in ${duration(remaining)}`;
    return { reason, until: now + remaining, nature: 'planned' };
  }
}
