import { steadyTimeOf, within } from '../runtime/clock.js';
import { AFTER_ERROR, Loop } from '../runtime/loop.js';
import type { Item } from '../store/outbox-item.js';
import type { Lane } from '../store/outbox.js';
import { SECOND } from '../text/units.js';
import { type BurstParts, Bursts } from './bursts.js';
import type { Destination, SendResult } from './destination.js';
import type { Gates, Wait } from './gates.js';
import { laneKey, LaneState, natureOf } from './lanes.js';
import { type NextLine, nextLine } from './next-line.js';
import { Replies, type Reply } from './replies.js';
import { needsRelease } from './timing.js';

const LAST_LINE_TIME = 6 * SECOND;
const PRIVATE_TRIES_AT_ONCE = 100;

/** The lanes that one feed's posts may stand in at once, from those with the oldest posts to those with the newest. */
const LANE_ORDER = [
  { flushed: 1, released: 1 },
  { flushed: 1, released: 0 },
  { flushed: 0, released: 1 },
];

export const WAITING_FOR_TURN = 'waiting for their turn';

export interface DispatcherParts extends BurstParts {
  gates: Gates;
  onError(error: unknown): void;
}

/** Decides what goes next to one destination, and sends one line at a time. */
export class Dispatcher {
  readonly lanes = new Map<string, LaneState>();
  readonly replies: Replies;
  /** Counts the tries to send a line. */
  turn = 0;
  private readonly channelTurns = new Map<string, number>();
  /** In steady time, by channel. */
  private readonly lastAccepted = new Map<string, number>();
  private readonly loop: Loop;
  private readonly bursts: Bursts;
  /** A line went out, but the database could not note it. Nothing else leaves the outbox until it can. */
  private unrecorded: (() => void) | undefined;

  constructor(
    readonly destination: Destination,
    private readonly parts: DispatcherParts,
  ) {
    this.loop = new Loop(parts, () => this.step());
    this.replies = new Replies(destination, parts.clock);
    this.bursts = new Bursts(parts);
  }

  /** Notes that a lane may have lines. If it has none, it is dropped when its turn comes. */
  watch(lane: Lane, queuedAt: number): void {
    const { clock } = this.parts;
    const state = this.lanes.get(laneKey(lane)) ?? new LaneState(lane, queuedAt, clock);
    if (steadyTimeOf(clock, queuedAt) < state.since) state.startWith(queuedAt, clock);
    this.lanes.set(laneKey(lane), state);
    this.wake();
  }

  reply(reply: Reply): void {
    this.replies.add(reply);
    this.wake();
  }

  reopen(channel: string): void {
    for (const state of this.lanes.values()) if (state.lane.channel === channel) state.reopen();
    this.wake();
  }

  wake(): void {
    this.loop.wake();
  }

  lastAcceptedIn(channel: string): number {
    return this.lastAccepted.get(channel) ?? -Infinity;
  }

  /** Why a lane cannot send now, if it cannot. */
  waitOf(state: LaneState, now: number): Wait | undefined {
    const { gates } = this.parts;
    return (
      gates.planned(state, now) ??
      this.hindrance(state, now) ??
      gates.quiet(state, now) ??
      this.earlierLane(state, now)
    );
  }

  private hindrance({ lane, retryAt, reason, lastFailure }: LaneState, now: number): Wait | undefined {
    const obstacle = this.unrecorded ? this.parts.store.fault : this.destination.obstacle(lane.channel);
    if (obstacle) return { reason: obstacle, until: Infinity, nature: 'trouble' };
    if (retryAt <= now) return undefined;
    return { reason, until: retryAt, nature: natureOf(lastFailure) };
  }

  /**
   * Posts wait for those that were flushed or released before they came, and so keep their order. Meanwhile they
   * gather, so that an outage ends in one more burst and not in many.
   */
  private earlierLane({ lane }: LaneState, now: number): Wait | undefined {
    const own = LANE_ORDER.findIndex(
      ({ flushed, released }) => flushed === lane.flushed && released === lane.released,
    );
    const earlier = lane.kind === 'post' ? LANE_ORDER.slice(0, own < 0 ? undefined : own) : [];
    const ahead = earlier.map((flags) => this.lanes.get(laneKey({ ...lane, ...flags }))).find(Boolean);
    return (
      ahead && { reason: WAITING_FOR_TURN, nature: 'passing', ...this.waitOf(ahead, now), until: Infinity }
    );
  }

  get isWorking(): boolean {
    return this.loop.isWorking;
  }

  /** Lets the line in flight finish. */
  async stop(farewell: string): Promise<void> {
    this.loop.stop();
    await within(this.parts.clock, LAST_LINE_TIME, this.loop.rested());
    await this.destination.stop?.(farewell);
    await this.loop.rested();
    this.replies.giveUpAll();
    this.record();
  }

  /** Sends one line if one is ready, and gives the time until the next look. */
  private async step(): Promise<number> {
    const now = this.parts.clock.steady();
    const { state, wakeAt } = this.chooseLane(now);
    const reply = this.replies.next(state?.lane);
    if (!reply && !state) return wakeAt - now;
    const readyAt = this.destination.readyAt();
    if (readyAt > now) return readyAt - now;

    if (reply) {
      this.turn++;
      await this.replies.send(reply);
    } else if (state) {
      this.replies.yielded();
      await (state.lane.kind === 'private' ? this.sendPrivately(state, now) : this.sendFrom(state));
    }
    return 0;
  }

  /** A try for somebody who is away takes no time, so those for many people share one step. */
  private async sendPrivately(first: LaneState, now: number): Promise<void> {
    await this.sendFrom(first);
    let last = first;
    let tries = 1;
    for (const state of this.lanes.values()) {
      if (last.lastFailure !== 'away' || tries >= PRIVATE_TRIES_AT_ONCE || this.destination.readyAt() > now)
        return;
      if (state.lane.kind !== 'private' || state.failures > first.failures || this.waitOf(state, now))
        continue;
      tries++;
      await this.sendFrom((last = state));
    }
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
    // A post, digest or burst that has begun stays together, so that its first line and its last mean it alone.
    const hasBegun = (state: LaneState): number =>
      Number((state.lane.released || state.isMidPost) && state.turn > 0 && state.turn === channelTurn(state));
    const order =
      a.level(now) - b.level(now) ||
      // Of people, those go last who have been found away most often.
      (a.lane.kind === 'private' ? a.failures - b.failures : 0) ||
      channelTurn(a) - channelTurn(b) ||
      hasBegun(b) - hasBegun(a) ||
      a.turn - b.turn ||
      a.lane.level - b.lane.level;
    return order < 0;
  }

  private async sendFrom(state: LaneState): Promise<void> {
    const { lane } = state;
    const { outbox } = this.parts.store;
    const first = outbox.peek(lane, state.skip);
    if (!first) return state.skip > 0 ? state.clear() : void this.lanes.delete(laneKey(lane));
    if (state.skip === 0 && this.wasReplaced(state, first)) return;
    if (needsRelease(lane)) return this.release(state, first);
    const next = nextLine(first, lane, outbox, this.destination);
    state.turn = ++this.turn;
    if (lane.kind !== 'private') this.channelTurns.set(lane.channel, state.turn);
    this.settle(state, next, await this.destination.send(lane.channel, next.line));
  }

  /** The line that the lane waited for may have been dropped, and the one behind it may have to wait longer. */
  private wasReplaced(state: LaneState, first: Item): boolean {
    const { clock } = this.parts;
    if (first.queuedAt === state.queuedAt) return false;
    state.startWith(first.queuedAt, clock);
    return this.waitOf(state, clock.steady()) !== undefined;
  }

  private release(state: LaneState, first: Item): void {
    this.bursts.release(state.lane, first);
    this.moveOn(state);
  }

  private moveOn(state: LaneState): void {
    const next = this.parts.store.outbox.peek(state.lane);
    if (!next) this.lanes.delete(laneKey(state.lane));
    else if (next.queuedAt !== state.queuedAt) state.startWith(next.queuedAt, this.parts.clock);
  }

  private settle(state: LaneState, next: NextLine, result: SendResult): void {
    const { clock, recorder, store } = this.parts;
    const { lane } = state;
    const hasLineAt = (skip: number): boolean => store.outbox.peek(lane, skip) !== undefined;
    if (result.status === 'later') return;
    if (result.status === 'sent') {
      if (lane.kind !== 'topic') this.lastAccepted.set(lane.channel, clock.steady());
      state.passed(clock.steady());
      state.isMidPost = !next.isLast;
      this.unrecorded = () => recorder.sent(lane, next);
    } else if (result.status === 'retry' && lane.kind === 'private') {
      // Whatever the cause, it is that person's, and no fault of the bot or the line.
      state.failed('away', clock.steady(), hasLineAt);
      state.reason = result.reason;
    } else if (result.status === 'never' || state.failed(result.why, clock.steady(), hasLineAt)) {
      // If a line behind the first was on trial, the next one takes its place.
      if (state.skip === 0) state.clear();
      this.unrecorded = () => recorder.setAside(lane, next.items, result.reason);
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
