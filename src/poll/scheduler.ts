import TinyQueue from 'tinyqueue';
import { type Feed, locationOf } from '../config/config.js';
import { REQUESTS_AT_ONCE } from '../fetch/host-limiter.js';
import { nextMoment } from '../runtime/calendar.js';
import { type Clock, Timer } from '../runtime/clock.js';
import { isLoopback } from '../text/links.js';
import { DAY, MINUTE, SECOND } from '../text/units.js';
import type { FeedState } from './feed-state.js';

const POLLS_AT_ONCE = 32;
/** A feed that is due within this share of its period is read along with its cohort. */
const EARLY_SHARE = 0.1;
const AT_ONCE = Number.MIN_SAFE_INTEGER;
/** While a feed is read at a time of day, the calendar is looked at this often, in case it has stepped. */
const CALENDAR_LOOK = 30 * SECOND;

/** Feeds that are read together: a group, or the readers of one URL. */
interface Cohort {
  feeds: Feed[];
  /** The remote host of its first URL. */
  host?: string;
  /** Its one valid place in the queue. Earlier turns are skipped when they come up. */
  turn?: Turn;
}

interface Turn {
  cohort: Cohort;
  /** In steady time. */
  due: number;
}

type Plan = Pick<FeedState, 'due' | 'polledAt' | 'fingerprint'>;

export interface SchedulerParts {
  clock: Clock;
  idOf(feed: Feed): number;
  stateOf(feed: Feed): Plan | undefined;
  /** Must move each feed's `due` on. */
  poll(feeds: Feed[]): Promise<unknown>;
  onError(error: unknown): void;
}

function earlinessOf({ period, settings }: Feed): number {
  return settings.schedule ? 0 : period * EARLY_SHARE;
}

function goesByCalendar({ settings: { schedule } }: Feed): boolean {
  return schedule !== undefined && 'crons' in schedule;
}

function cohortsOf(feeds: Iterable<Feed>): Cohort[] {
  const cohorts = new Map<string, Cohort>();
  for (const feed of feeds) {
    const [source] = feed.sources;
    if (!source) continue;
    const key =
      feed.settings.group === undefined ? `source ${locationOf(source)}` : `group ${feed.settings.group}`;
    const hostname = source.kind === 'http' ? new URL(source.url).hostname : undefined;
    const cohort = cohorts.get(key) ?? {
      feeds: [],
      host: hostname && !isLoopback(hostname) ? hostname : undefined,
    };
    cohort.feeds.push(feed);
    cohorts.set(key, cohort);
  }
  return [...cohorts.values()];
}

/** Starts each poll when it is due, from one timer. */
export class Scheduler {
  private queue = new TinyQueue<Turn>();
  private cohortOf = new Map<number, Cohort>();
  /** Due cohorts whose host is busy. They wait here so that they take no other host's turn. */
  private readonly parked = new Map<string, Turn[]>();
  private readonly busyHosts = new Map<string, number>();
  private readonly polling = new Set<number>();
  /** In `once` mode, the feeds that have had their read. */
  private finished: Set<string> | undefined;
  private readonly steadyDues = new WeakMap<Plan, number>();
  private readonly timer: Timer;
  private calendarCohorts: Cohort[] = [];
  /** How far the calendar was ahead of steady time when those cohorts were planned. */
  private calendarOffset = 0;
  private running = 0;
  private onRest: (() => void) | undefined;

  constructor(private readonly parts: SchedulerParts) {
    this.timer = new Timer(parts.clock);
  }

  /** With `once`, each feed is read now, and never again. */
  schedule(feeds: Iterable<Feed>, once: boolean): void {
    this.finished = once ? (this.finished ?? new Set()) : undefined;
    this.queue = new TinyQueue<Turn>([], (a, b) => a.due - b.due);
    this.cohortOf = new Map();
    this.parked.clear();
    const cohorts = cohortsOf(feeds);
    this.calendarCohorts = cohorts.filter((cohort) => cohort.feeds.some(goesByCalendar));
    this.calendarOffset = this.parts.clock.now() - this.parts.clock.steady();
    for (const [index, cohort] of cohorts.entries()) {
      for (const feed of cohort.feeds) this.cohortOf.set(this.parts.idOf(feed), cohort);
      // Of those that are due at once, the first in the config goes first.
      this.enqueue(cohort, AT_ONCE + index);
    }
    this.advance();
  }

  /** Resolves when no poll runs or is planned, which only happens in `once` mode. */
  rested(): Promise<void> {
    return new Promise((resolve) => {
      this.onRest = resolve;
      this.advance();
    });
  }

  stop(): void {
    this.schedule([], false);
  }

  private dueOf(feed: Feed): number {
    const id = this.parts.idOf(feed);
    if (this.polling.has(id)) return Infinity;
    if (this.finished) return this.finished.has(`${id} ${feed.fingerprint}`) ? Infinity : AT_ONCE;
    const plan = this.parts.stateOf(feed);
    if (plan?.fingerprint !== feed.fingerprint) return AT_ONCE;
    if (goesByCalendar(feed)) return this.steadyDue(plan, feed);
    // A period is turned into steady time once, so that no later step of the calendar can move it.
    const due = this.steadyDues.get(plan) ?? this.steadyDue(plan, feed);
    this.steadyDues.set(plan, due);
    return due;
  }

  private steadyDue({ due, polledAt }: Plan, { period, settings: { schedule, timezone } }: Feed): number {
    const { clock } = this.parts;
    const now = clock.now();
    const latest = (schedule ? nextMoment(schedule, now, timezone) : now) + 2 * Math.max(period, DAY);
    const wasClockAhead = polledAt > now || due > latest;
    return wasClockAhead ? AT_ONCE : clock.steady() + due - now;
  }

  private enqueue(cohort: Cohort, earliest: number): void {
    const due = cohort.feeds.reduce((soonest, feed) => Math.min(soonest, this.dueOf(feed)), Infinity);
    cohort.turn = { cohort, due: Math.max(due, earliest) };
    if (due < Infinity) this.queue.push(cohort.turn);
  }

  /** After a step of the calendar, as when the machine wakes from a suspend, a time of day is nearer or further. */
  private followCalendar(now: number): void {
    const offset = this.parts.clock.now() - now;
    if (Math.abs(offset - this.calendarOffset) < SECOND) return;
    this.calendarOffset = offset;
    for (const cohort of this.calendarCohorts) this.enqueue(cohort, now);
  }

  private advance(): void {
    const now = this.parts.clock.steady();
    this.followCalendar(now);
    for (let next; this.running < POLLS_AT_ONCE && (next = this.queue.peek()) && next.due <= now;) {
      this.queue.pop();
      const { cohort } = next;
      const { host } = cohort;
      if (host && (this.busyHosts.get(host) ?? 0) >= REQUESTS_AT_ONCE) {
        if (!this.parked.get(host)?.push(next)) this.parked.set(host, [next]);
      } else if (next === cohort.turn && cohort.feeds.some((feed) => this.dueOf(feed) <= now)) {
        this.start(cohort, now);
      } else {
        // Somebody asked for a read meanwhile, which moved its time.
        if (next === cohort.turn) this.enqueue(cohort, now + 1);
        this.unpark(host);
      }
    }
    const due = this.queue.peek()?.due;
    const longest = this.calendarCohorts.length > 0 ? CALENDAR_LOOK : Infinity;
    if (due !== undefined && due > now) this.timer.set(Math.min(due - now, longest), () => this.advance());
    else this.timer.clear();
    if (due === undefined && this.running === 0) this.onRest?.();
  }

  private start(cohort: Cohort, now: number): void {
    const { idOf } = this.parts;
    const feeds = cohort.feeds.filter((feed) => this.dueOf(feed) <= now + earlinessOf(feed));
    const count = (change: number): void => {
      this.running += change;
      if (cohort.host) this.busyHosts.set(cohort.host, (this.busyHosts.get(cohort.host) ?? 0) + change);
    };
    const finish = (earliest: number): void => {
      count(-1);
      for (const feed of feeds) {
        this.polling.delete(idOf(feed));
        this.finished?.add(`${idOf(feed)} ${feed.fingerprint}`);
      }
      for (const current of new Set(feeds.map((feed) => this.cohortOf.get(idOf(feed)))))
        if (current) this.enqueue(current, earliest);
      this.unpark(cohort.host);
      this.advance();
    };
    count(1);
    for (const feed of feeds) this.polling.add(idOf(feed));
    this.parts.poll(feeds).then(
      () => finish(AT_ONCE),
      (error: unknown) => {
        this.parts.onError(error);
        finish(this.parts.clock.steady() + MINUTE);
      },
    );
  }

  private unpark(host: string | undefined): void {
    const next = host && this.parked.get(host)?.shift();
    if (next) this.queue.push(next);
  }
}
