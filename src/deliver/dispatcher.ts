import { COMBINE_FROM, combineAlerts } from '../alerts/alerts.js';
import { steadyTimeOf, Timer, within } from '../runtime/clock.js';
import type { Line } from '../store/line.js';
import { type Lane, LEVELS } from '../store/outbox.js';
import type { Message } from '../text/message.js';
import { MINUTE, SECOND } from '../text/units.js';
import { type BurstParts, Bursts } from './bursts.js';
import type { Destination, SendResult, Stall } from './destination.js';
import { Gates, type Wait } from './gates.js';
import { laneKey, LaneState, natureOf } from './lanes.js';
import type { Pauses } from './pauses.js';
import type { ChannelActivity } from './activity.js';
import { needsRelease } from './timing.js';

const REPLY_LIFE = 2 * MINUTE;
/** After this many replies in a row to people without a role, a post gets a turn. An urgent one waits for one alone. */
const PUBLIC_REPLIES_IN_A_ROW = 5;
const AFTER_ERROR = 5 * SECOND;
const LAST_LINE_TIME = 6 * SECOND;

/** A line that is kept in memory alone. An `alert` is one that the database could not take. */
export interface Reply {
  to: string;
  message: Message;
  kind: 'public' | 'privileged' | 'alert';
}

export const WAITING_FOR_TURN = 'waiting for their turn';

export interface DispatcherParts extends BurstParts {
  pauses: Pauses;
  activity: ChannelActivity;
  onError(error: unknown): void;
}

/** Decides what goes next to one destination, and sends one line at a time. */
export class Dispatcher {
  readonly lanes = new Map<string, LaneState>();
  private replies: (Reply & { expires: number })[] = [];
  private readonly channelTurns = new Map<string, number>();
  private stalls = new Map<string, Stall>();
  private turnAtLastReview = 0;
  private readonly timer: Timer;
  private readonly gates: Gates;
  private readonly bursts: Bursts;
  private turn = 0;
  private publicStreak = 0;
  /** Set while a line is in flight, or a look at the queue is planned. */
  private work: Promise<void> | undefined;
  private wokenMeanwhile = false;
  /** A line went out, but the database could not note it. Nothing else leaves the outbox until it can. */
  private unrecorded: (() => void) | undefined;
  private stopped = false;

  constructor(
    readonly destination: Destination,
    private readonly parts: DispatcherParts,
  ) {
    this.timer = new Timer(parts.clock);
    this.gates = new Gates(parts);
    this.bursts = new Bursts(destination, parts);
  }

  /** Notes that a lane may hold lines. If it does not, it is dropped when its turn comes. */
  watch(lane: Lane, queuedAt: number): void {
    const since = steadyTimeOf(this.parts.clock, queuedAt);
    const state = this.lanes.get(laneKey(lane)) ?? new LaneState(lane, since);
    state.since = Math.min(state.since, since);
    this.lanes.set(laneKey(lane), state);
    this.wake();
  }

  reply(reply: Reply): void {
    this.replies.push({
      ...reply,
      expires: reply.kind === 'alert' ? Infinity : this.parts.clock.steady() + REPLY_LIFE,
    });
    if (this.replies.length > 100) this.replies.shift();
    this.wake();
  }

  reopen(channel: string): void {
    for (const state of this.lanes.values()) if (state.lane.channel === channel) state.reopen();
    this.wake();
  }

  wake(): void {
    this.wokenMeanwhile = true;
    if (this.work || this.stopped) return;
    // Not at once: the caller may be inside a transaction that has yet to commit.
    this.work = new Promise<void>((resolve) => setImmediate(resolve))
      .then(() => this.step())
      .catch((error: unknown) => {
        this.parts.onError(error);
        this.wokenMeanwhile = false;
        if (!this.stopped) this.timer.set(AFTER_ERROR, () => this.wake());
      })
      .finally(() => {
        this.work = undefined;
        if (this.wokenMeanwhile) this.wake();
      });
  }

  /** Why a lane cannot send now, if it cannot. */
  waitOf(state: LaneState, now: number): Wait | undefined {
    return (
      this.gates.planned(state, now) ??
      this.hindrance(state, now) ??
      this.gates.quiet(state, now) ??
      this.earlierBurst(state, now)
    );
  }

  private hindrance({ lane, retryAt, reason, lastFailure }: LaneState, now: number): Wait | undefined {
    const obstacle = this.unrecorded ? this.parts.store.fault : this.destination.obstacle(lane.channel);
    if (obstacle) return { reason: obstacle, until: Infinity, nature: 'trouble' };
    if (retryAt <= now) return undefined;
    return { reason, until: retryAt, nature: natureOf(lastFailure) };
  }

  /** While one burst is not out, the entries behind it gather, so that an outage ends in one more and not in many. */
  private earlierBurst({ lane }: LaneState, now: number): Wait | undefined {
    const ahead = needsRelease(lane) ? this.lanes.get(laneKey({ ...lane, released: 1 })) : undefined;
    return (
      ahead && { reason: WAITING_FOR_TURN, nature: 'passing', ...this.waitOf(ahead, now), until: Infinity }
    );
  }

  /** Tells the destination which channels have taken nothing, and since when. */
  reviewStalls(): void {
    const now = this.parts.clock.steady();
    const before = this.stalls;
    this.stalls = new Map();
    for (const state of this.lanes.values()) {
      const { channel } = state.lane;
      const reason = this.stallOf(state, now);
      const since = before.get(channel)?.since ?? now;
      if (reason)
        this.stalls.set(channel, { channel, reason, since, isClosed: state.lastFailure === 'closed' });
    }
    this.turnAtLastReview = this.turn;
    // The calendar may have stepped into a lane's hours.
    if (this.lanes.size > 0) this.wake();
    this.destination.heal?.([...this.stalls.values()]);
  }

  get isWorking(): boolean {
    return this.work !== undefined;
  }

  /** Lets the line in flight finish. */
  async stop(farewell: string): Promise<void> {
    this.stopped = true;
    await within(this.parts.clock, LAST_LINE_TIME, this.work ?? Promise.resolve());
    await this.destination.stop?.(farewell);
    await this.work;
    this.timer.clear();
    this.record();
  }

  /** Why a lane is stuck. It is not if it waits for its turn, for quiet, for an operator or for the disk. */
  private stallOf(state: LaneState, now: number): string | undefined {
    const { lane, failures, retryAt, reason } = state;
    const { store } = this.parts;
    if (lane.kind === 'topic' || lane.kind === 'private' || store.fault || !store.outbox.peek(lane))
      return undefined;
    const wait = this.waitOf(state, now);
    if (wait) return wait.nature === 'trouble' || wait.until === retryAt ? wait.reason : undefined;
    if (failures > 0) return reason;
    const readyAt = this.destination.readyAt();
    const isMoving = this.turn !== this.turnAtLastReview || (readyAt > now && readyAt < Infinity);
    return isMoving ? undefined : 'no line goes out';
  }

  /** Sends one line, or plans when to look again. */
  private async step(): Promise<void> {
    this.wokenMeanwhile = false;
    this.timer.clear();
    if (this.stopped) return;
    const now = this.parts.clock.steady();
    const { state, wakeAt } = this.chooseLane(now);
    const reply = this.chooseReply(now, state);
    if (!reply && !state) return this.sleepUntil(wakeAt, now);
    const readyAt = this.destination.readyAt();
    if (readyAt > now) return this.sleepUntil(readyAt, now);

    this.wokenMeanwhile = true;
    this.publicStreak = reply?.kind === 'public' ? this.publicStreak + 1 : 0;
    if (reply) await this.sendReply(reply);
    else if (state) await this.sendFrom(state);
  }

  private sleepUntil(time: number, now: number): void {
    if (time < Infinity) this.timer.set(time - now, () => this.wake());
  }

  /** The lane whose turn it is, or else the time at which one may be ready. */
  private chooseLane(now: number): { state?: LaneState; wakeAt: number } {
    if (!this.record()) return { wakeAt: now + AFTER_ERROR };
    let best: LaneState | undefined;
    let wakeAt = Infinity;
    for (const state of this.lanes.values()) {
      if (best && !this.goesBefore(state, best, now)) continue;
      const wait = this.waitOf(state, now);
      if (wait) wakeAt = Math.min(wakeAt, wait.until);
      else best = state;
    }
    return { state: best, wakeAt };
  }

  /** The lowest level goes first; within it the channel, and then the lane, that has waited longest for a turn. */
  private goesBefore(a: LaneState, b: LaneState, now: number): boolean {
    const channelTurn = ({ lane }: LaneState): number => this.channelTurns.get(lane.channel) ?? 0;
    // A digest or burst that has begun stays together, so that its heading and its last line mean it alone.
    const hasBegun = (state: LaneState): number =>
      Number(state.lane.released && state.turn > 0 && state.turn === channelTurn(state));
    const order =
      a.level(now) - b.level(now) ||
      channelTurn(a) - channelTurn(b) ||
      hasBegun(b) - hasBegun(a) ||
      a.turn - b.turn ||
      a.lane.level - b.lane.level;
    return order < 0;
  }

  private chooseReply(now: number, ready: LaneState | undefined): Reply | undefined {
    this.replies = this.replies.filter(({ expires }) => expires > now);
    const publicMustYield =
      ready && this.publicStreak >= (ready.lane.level <= LEVELS.urgent ? 1 : PUBLIC_REPLIES_IN_A_ROW);
    return this.replies.find(
      ({ to, kind }) => !(publicMustYield && kind === 'public') && !this.destination.obstacle(to),
    );
  }

  private async sendReply(reply: Reply): Promise<void> {
    this.replies = this.replies.filter((other) => other !== reply);
    const { to, message } = reply;
    // Below zero, so that it is no stored line's.
    const id = -++this.turn;
    const queuedAt = this.parts.clock.now();
    await this.destination.send(to, { kind: 'reply', message, id, level: 0, feed: null, tag: '', queuedAt });
  }

  private async sendFrom(state: LaneState): Promise<void> {
    const { lane } = state;
    const { outbox } = this.parts.store;
    const first = outbox.peek(lane, state.skip);
    if (!first) return state.skip > 0 ? state.clear() : void this.lanes.delete(laneKey(lane));
    if (state.skip === 0 && this.wasReplaced(state, first)) return;
    if (needsRelease(lane)) return this.release(state, first);
    const similar = lane.kind === 'alert' ? outbox.tagged(lane, first.tag) : [];
    const isCombined = similar.length >= COMBINE_FROM;
    const line = isCombined
      ? { ...first, id: similar.at(-1)?.id ?? first.id, message: combineAlerts(similar) }
      : first;
    state.turn = ++this.turn;
    if (lane.kind !== 'private') this.channelTurns.set(lane.channel, state.turn);
    this.settle(state, isCombined ? similar : [first], await this.destination.send(lane.channel, line));
  }

  /** The line that the lane waited for may have been dropped, and the one behind it may have to wait longer. */
  private wasReplaced(state: LaneState, first: Line): boolean {
    const { clock } = this.parts;
    const since = steadyTimeOf(clock, first.queuedAt);
    if (first.queuedAt > clock.now() || since < state.since + SECOND) return false;
    state.since = since;
    return this.waitOf(state, clock.steady()) !== undefined;
  }

  private release(state: LaneState, first: Line): void {
    this.bursts.release(state.lane, first);
    const released = this.lanes.get(laneKey({ ...state.lane, released: 1 }));
    if (released) released.heldUntil = state.heldUntil;
    this.moveOn(state);
  }

  private moveOn(state: LaneState): void {
    const next = this.parts.store.outbox.peek(state.lane);
    if (next) state.since = steadyTimeOf(this.parts.clock, next.queuedAt);
    else this.lanes.delete(laneKey(state.lane));
  }

  private settle(state: LaneState, lines: Line[], result: SendResult): void {
    const { clock, recorder, store } = this.parts;
    const { lane } = state;
    const hasLineAt = (skip: number): boolean => store.outbox.peek(lane, skip) !== undefined;
    if (result.status === 'later') return;
    if (result.status === 'sent') {
      if (lane.kind !== 'topic') this.stalls.delete(lane.channel);
      state.passed(clock.steady());
      this.unrecorded = () => recorder.sent(lane, lines);
    } else if (result.status === 'retry' && lane.kind === 'private') {
      // Whatever the cause, it is that person's, and no fault of the bot or the line.
      state.failed('away', clock.steady(), hasLineAt);
      state.reason = result.reason;
    } else if (result.status === 'never' || state.failed(result.why, clock.steady(), hasLineAt)) {
      // If a line behind the first was on trial, the next one takes its place.
      if (state.skip === 0) state.clear();
      this.unrecorded = () => recorder.setAside(lane, lines, result.reason);
    } else {
      state.reason = result.reason;
      recorder.failed(state);
    }
    if (this.record()) this.moveOn(state);
  }

  private record(): boolean {
    try {
      this.unrecorded?.();
      this.unrecorded = undefined;
      return true;
    } catch (error) {
      this.parts.onError(error);
      return false;
    }
  }
}
