import type { Alerts } from '../alerts/alerts.js';
import { type Target, targetKey } from '../config/config.js';
import { sleep } from '../runtime/clock.js';
import { type Backlog, laneOf } from '../store/outbox.js';
import { HOUR, MINUTE, SECOND } from '../text/units.js';
import { count, duration } from '../text/wording.js';
import type { ChatEvent, CommandRequest, DestinationPlan, DestinationState } from './destination.js';
import { Dispatcher, type DispatcherParts, WAITING_FOR_TURN } from './dispatcher.js';
import { Gates, type Wait } from './gates.js';
import { laneKey, LaneState, natureOf } from './lanes.js';
import type { Pauses } from './pauses.js';
import { labelOf } from './recorder.js';
import { ChannelActivity } from './activity.js';
import type { Reply } from './replies.js';
import { Stalls } from './stalls.js';
import { laneSettings } from './timing.js';
import { type Waiting, whyOutOfLane } from './waiting.js';

const CUT_OFF_AFTER = MINUTE;
const STALE_AFTER = 6 * HOUR;
/** How long `run --once` waits for a destination that takes nothing. */
const PATIENCE = 15 * SECOND;

export interface DeliveryParts extends Omit<DispatcherParts, 'gates'> {
  pauses: Pauses;
  alerts: Alerts;
  onCommand(request: CommandRequest): boolean;
  onChatEvent(event: ChatEvent): void;
}

/** All destinations, each with its dispatcher, so that a dead one holds up no other. */
export class Delivery {
  private readonly running = new Map<
    string,
    { plan: DestinationPlan; dispatcher: Dispatcher; stalls: Stalls }
  >();
  private readonly activity: ChannelActivity;
  private readonly gates: Gates;
  private stopped = false;

  constructor(private readonly parts: DeliveryParts) {
    this.activity = new ChannelActivity(parts.clock, parts.store.state('heard'));
    this.gates = new Gates({ ...parts, activity: this.activity });
    parts.store.outbox.onQueued = (lane, queuedAt) =>
      this.running.get(lane.destination)?.dispatcher.watch(lane, queuedAt);
  }

  /** Starts, updates and stops destinations to match the plans. Those that did not change keep their connection. */
  async apply(plans: DestinationPlan[]): Promise<void> {
    const outdated = [...this.running].filter(
      ([id, { plan }]) => plans.find((each) => each.id === id)?.signature !== plan.signature,
    );
    const isFirst = plans.some(({ id }) => !this.running.has(id));
    for (const [id] of outdated) this.running.delete(id);
    await Promise.all(outdated.map(([, { dispatcher }]) => dispatcher.stop('Settings changed')));
    for (const plan of this.stopped ? [] : plans) {
      const current = this.running.get(plan.id);
      if (current) current.dispatcher.destination.update?.(this.parts.config());
      else this.start(plan);
    }
    this.parts.pauses.watch(() => this.rescan());
    this.parts.recorder.wake();
    this.rescan(outdated.length > 0 || isFirst);
  }

  /** Finds the lanes anew, after the outbox or the settings were changed in bulk. */
  rescan(withPrivate: boolean = false): void {
    const { store } = this.parts;
    try {
      for (const { id } of store.outbox.waitingFeeds()) {
        const feed = store.feeds.current(id);
        if (feed) store.outbox.relane(id, laneSettings(feed));
      }
    } catch (error) {
      this.parts.onError(error);
    }
    for (const lane of store.outbox.backlog(withPrivate))
      if (!lane.status) store.outbox.onQueued(laneOf(lane), lane.oldest);
  }

  reply(destination: string, reply: Reply): void {
    const dispatcher = this.running.get(destination)?.dispatcher;
    if (dispatcher) dispatcher.reply(reply);
    else reply.onDone?.(false);
  }

  /** How many more replies a destination can take. */
  roomForReplies(destination: string): number {
    return this.running.get(destination)?.dispatcher.replies.room ?? 0;
  }

  /** What keeps all lines from a channel now. */
  obstacle({ destination, channel }: Target): string | undefined {
    return this.running.get(destination)?.dispatcher.destination.obstacle(channel);
  }

  connections(): (DestinationState & { name: string })[] {
    return [...this.running.values()].map(({ plan, dispatcher }) => ({
      name: plan.name,
      ...dispatcher.destination.state(),
    }));
  }

  /** Whether the main network has been away for longer than a reconnect takes. */
  isCutOff(): boolean {
    const { downSince = Infinity } =
      this.running.get(this.parts.config().main)?.dispatcher.destination.state() ?? {};
    return this.parts.clock.steady() - downSince > CUT_OFF_AFTER;
  }

  /** What waits in each channel, and for what. */
  waiting(backlog: Backlog[] = this.parts.store.outbox.backlog()): Waiting[] {
    const groups = new Map<string, Waiting>();
    for (const lane of backlog) {
      const { destination, channel } = lane;
      const why = this.whyWaiting(lane);
      const key = `${targetKey(lane)} ${why.reason}`;
      const group = groups.get(key) ?? {
        destination,
        channel,
        label: labelOf(lane, this.parts.config()),
        count: 0,
        oldest: Infinity,
        ...why,
      };
      groups.set(key, {
        ...group,
        count: group.count + lane.count,
        oldest: Math.min(group.oldest, lane.oldest),
      });
    }
    return [...groups.values()];
  }

  healStalls(): void {
    for (const { dispatcher, stalls } of this.running.values()) {
      stalls.review();
      // The calendar may have stepped into a lane's hours, or past its digest.
      if (dispatcher.lanes.size > 0) dispatcher.wake();
    }
  }

  /** Raises one alert for each channel whose backlog has grown old. */
  checkBacklogs(): void {
    const { clock, store, alerts, pauses, config } = this.parts;
    const alerted = store.state<true>('stale-backlog');
    const now = clock.steady();
    const stale = new Set<string>();
    for (const { dispatcher } of this.running.values()) {
      for (const state of dispatcher.lanes.values()) {
        if (state.lane.kind === 'private') continue;
        const isPlanned = dispatcher.waitOf(state, now)?.nature === 'planned';
        if (state.lane.kind !== 'alert' && !isPlanned && this.gates.overdue(state, now) > STALE_AFTER)
          stale.add(targetKey(state.lane));
      }
    }
    for (const [key, place] of config().places) {
      if (!stale.has(key) && alerted.get(key)) alerted.set(key, undefined);
      if (!stale.has(key) || alerted.get(key) || pauses.coversChannel(place)) continue;
      const groups = this.waiting(
        store.outbox.backlog().filter((lane) => !lane.status && targetKey(lane) === key),
      );
      const [oldest] = groups
        .filter(({ nature }) => nature !== 'planned')
        .sort((a, b) => a.oldest - b.oldest);
      if (!oldest || clock.now() - oldest.oldest <= STALE_AFTER) continue;
      alerted.set(key, true);
      const waits = `${count(oldest.count, 'entry has', 'entries have')} waited for up to ${duration(clock.now() - oldest.oldest)}`;
      alerts.raise({
        kind: 'old backlog',
        subject: place.label,
        text: `In ${place.label}, ${waits}: ${oldest.reason}`,
        cure: '"status" says more',
      });
    }
  }

  /** Resolves when all is sent that can be sent soon. */
  async drain(): Promise<void> {
    const { clock } = this.parts;
    for (
      let lastProgress = clock.steady();
      clock.steady() - lastProgress < PATIENCE;
      await sleep(clock, 20)
    ) {
      const now = clock.steady();
      const dispatchers = [...this.running.values()].map(({ dispatcher }) => dispatcher);
      const waits = dispatchers.flatMap((each) =>
        [...each.lanes.values()].map((state) => ({
          failures: state.failures,
          wait: each.waitOf(state, now),
        })),
      );
      const isActive = waits.some(({ wait, failures }) => !wait && failures === 0);
      if (isActive) lastProgress = now;
      else if (
        !dispatchers.some((each) => each.isWorking || each.destination.isLooking?.()) &&
        !waits.some(({ wait }) => !wait || wait.nature === 'trouble')
      )
        return;
    }
  }

  async stop(farewell: string): Promise<void> {
    this.stopped = true;
    this.parts.pauses.stop();
    this.parts.recorder.stop();
    await Promise.all([...this.running.values()].map(({ dispatcher }) => dispatcher.stop(farewell)));
  }

  private whyWaiting(lane: Backlog): Omit<Wait, 'until'> {
    const { config, clock } = this.parts;
    const outOfLane = whyOutOfLane(lane, config());
    const dispatcher = this.running.get(lane.destination)?.dispatcher;
    if (outOfLane || !dispatcher)
      return outOfLane ?? { reason: 'their destination is starting', nature: 'passing' };

    const state = dispatcher.lanes.get(laneKey(lane)) ?? new LaneState(lane, lane.oldest, clock);
    const wait = dispatcher.waitOf(state, clock.steady());
    if (wait) return { reason: wait.reason, nature: wait.nature };
    // A channel is not well again just because the next try is due.
    if (state.lastFailure) return { reason: state.reason, nature: natureOf(state.lastFailure) };
    return { reason: WAITING_FOR_TURN, nature: 'passing' };
  }

  private start(plan: DestinationPlan): void {
    const { alerts, onCommand, onChatEvent } = this.parts;
    const destination = plan.create({
      changed: () => dispatcher.wake(),
      opened: (channel) => dispatcher.reopen(channel),
      heard: (channel) => this.activity.note({ destination: plan.id, channel }),
      command: onCommand,
      saw: onChatEvent,
      alert: (alert) => alerts.raise(alert),
    });
    const dispatcher = new Dispatcher(destination, { ...this.parts, gates: this.gates });
    this.running.set(plan.id, { plan, dispatcher, stalls: new Stalls(dispatcher, this.parts) });
    destination.start?.();
  }
}
