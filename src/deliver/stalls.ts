import type { Clock } from '../runtime/clock.js';
import type { Store } from '../store/store.js';
import type { Stall } from './destination.js';
import type { Dispatcher } from './dispatcher.js';
import type { LaneState } from './lanes.js';

/** Finds the channels of one destination that have lines to take and take none, so that it can try to mend them. */
export class Stalls {
  private stalls = new Map<string, Stall>();
  private turnAtLastReview = 0;

  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly parts: { clock: Clock; store: Store },
  ) {}

  /** Tells the destination of all its stalls, also when there are none. */
  review(): void {
    const { dispatcher } = this;
    const now = this.parts.clock.steady();
    const before = this.stalls;
    this.stalls = new Map();
    for (const state of dispatcher.lanes.values()) {
      const { channel } = state.lane;
      const reason = this.reasonOf(state, now);
      const { since: earlier = now } = before.get(channel) ?? {};
      const since = dispatcher.lastAcceptedIn(channel) >= earlier ? now : earlier;
      if (reason)
        this.stalls.set(channel, { channel, reason, since, isClosed: state.lastFailure === 'closed' });
    }
    this.turnAtLastReview = dispatcher.turn;
    dispatcher.destination.heal?.([...this.stalls.values()]);
  }

  /** Why a lane is stuck. It is not if it waits for its turn, for quiet, for an operator or for the disk. */
  private reasonOf(state: LaneState, now: number): string | undefined {
    const { dispatcher } = this;
    const { lane, failures, retryAt, reason } = state;
    const { store } = this.parts;
    if (lane.kind === 'topic' || lane.kind === 'private' || store.fault || !store.outbox.peek(lane))
      return undefined;
    const wait = dispatcher.waitOf(state, now);
    if (wait) return wait.nature === 'trouble' || wait.until === retryAt ? wait.reason : undefined;
    if (failures > 0) return reason;
    const readyAt = dispatcher.destination.readyAt();
    const isMoving = dispatcher.turn !== this.turnAtLastReview || (readyAt > now && readyAt < Infinity);
    return isMoving ? undefined : 'no line goes out';
  }
}
