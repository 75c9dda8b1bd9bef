import { backOff, type Clock, steadyTimeOf } from '../runtime/clock.js';
import { type Lane, LEVELS } from '../store/outbox.js';
import { HOUR, MINUTE, SECOND } from '../text/units.js';
import type { Failure } from './destination.js';

/** Each wait of this length raises an entry by one level. */
const AGEING_STEP = 30 * MINUTE;
/** After this many points, the fault may lie in the line and not in the channel. */
const SUSPICION = 6;
const LONGEST_REST = 10 * MINUTE;
/** A rate limit that lasts longer than this is treated as a refusal. */
const LONGEST_THROTTLE = 10 * MINUTE;

interface Handling {
  /** How far such a failure suggests that the line is at fault, and not the channel. */
  points: number;
  /** After this many failures in a row, it is worth an alert. */
  alertFrom: number;
  wait: [first: number, longest: number];
}

const USUAL_WAIT: Handling['wait'] = [5 * SECOND, 5 * MINUTE];
const HANDLING: Record<Failure, Handling> = {
  refused: { points: 2, alertFrom: 1, wait: USUAL_WAIT },
  rejected: { points: SUSPICION, alertFrom: 1, wait: USUAL_WAIT },
  lost: { points: 1, alertFrom: 3, wait: USUAL_WAIT },
  closed: { points: 0, alertFrom: 1, wait: USUAL_WAIT },
  busy: { points: 0, alertFrom: 3, wait: [0, 0] },
  throttled: { points: 0, alertFrom: Infinity, wait: [2 * SECOND, 30 * SECOND] },
  away: { points: 0, alertFrom: Infinity, wait: [30 * SECOND, HOUR] },
};

export function natureOf(failure: Failure | undefined): 'passing' | 'trouble' {
  return failure === 'throttled' || failure === 'away' ? 'passing' : 'trouble';
}

export function laneKey({ channel, kind, level, idle, timing, released, flushed }: Lane): string {
  return `${channel} ${kind} ${level} ${idle} ${released}${flushed} ${timing}`;
}

/**
 * A lane that has lines, and how its sending goes.
 *
 * Servers refuse a forbidden word just as they refuse a banned bot. So when the first line keeps failing, one
 * behind it is tried. If that passes, and the first fails again after as long a rest, the first is at fault.
 */
export class LaneState {
  /** When it last had a turn. */
  turn = 0;
  /** When its first line was queued, by the calendar. All other times here are steady. */
  queuedAt = 0;
  /** When its first line was queued. */
  since = 0;
  /** Its first post takes several lines, and some have gone out. */
  isMidPost = false;
  retryAt = 0;
  reason = '';
  failures = 0;
  /** How far behind the first line the next try is. */
  skip = 0;
  lastFailure: Failure | undefined;
  private failingSince = 0;
  private points = 0;
  private lastProbe = 0;
  private othersPass = false;

  constructor(
    readonly lane: Lane,
    queuedAt: number,
    clock: Clock,
  ) {
    this.startWith(queuedAt, clock);
  }

  /** Call when another line has become the first. */
  startWith(queuedAt: number, clock: Clock): void {
    this.queuedAt = queuedAt;
    this.since = steadyTimeOf(clock, queuedAt);
  }

  /** Alerts stay ahead of any post, however old, and private lines behind it. */
  level(now: number): number {
    const { level, kind } = this.lane;
    if (kind === 'private') return level;
    return Math.max(
      level - Math.floor(Math.max(now - this.since, 0) / AGEING_STEP),
      Math.min(level, LEVELS.urgent),
    );
  }

  /** While a line behind the first is being tried, it is too early to say that the channel refuses. */
  get deservesAlert(): boolean {
    return (
      this.lastFailure !== undefined &&
      this.skip === 0 &&
      this.failures >= HANDLING[this.lastFailure].alertFrom
    );
  }

  passed(now: number): void {
    if (this.skip === 0) return this.clear();
    this.skip = 0;
    this.othersPass = true;
    // That line may have passed only because a rate limit had run out, which it has now set going again.
    if (this.lastFailure === 'refused')
      this.retryAt = now + Math.min(now - this.failingSince + USUAL_WAIT[0], LONGEST_REST);
  }

  /** Notes a failed try, and says whether the first line should be set aside. */
  failed(given: Failure, now: number, hasLineAt: (skip: number) => boolean): boolean {
    if (this.failures === 0) this.failingSince = now;
    const failure = given === 'throttled' && now - this.failingSince > LONGEST_THROTTLE ? 'refused' : given;
    const { points, wait } = HANDLING[failure];
    const countsAgainstFirst = this.skip === 0 && points > 0;
    if (countsAgainstFirst && this.othersPass) return true;

    this.lastFailure = failure;
    if (this.skip === 0) this.failures++;
    if (countsAgainstFirst) this.points += points;
    if (failure === 'closed') this.othersPass = false;
    this.skip = countsAgainstFirst && this.points >= SUSPICION ? this.nextProbe(hasLineAt) : 0;
    this.retryAt = this.skip > 0 ? 0 : now + backOff(this.failures, ...wait);
    return false;
  }

  /** The channel has changed, so what passed or failed before proves nothing. */
  reopen(): void {
    this.retryAt = 0;
    this.skip = 0;
    this.othersPass = false;
  }

  clear(): void {
    this.reopen();
    this.failures = this.points = this.lastProbe = 0;
    this.lastFailure = undefined;
    this.reason = '';
  }

  /** Each round tries the next line behind the first, in case several are at fault. */
  private nextProbe(hasLineAt: (skip: number) => boolean): number {
    const probe = [this.lastProbe + 1, 1].find(hasLineAt) ?? 0;
    this.lastProbe = probe || this.lastProbe;
    return probe;
  }
}
