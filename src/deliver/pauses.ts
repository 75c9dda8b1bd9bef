import { type Config, type Feed, type Target, targetKey } from '../config/config.js';
import type { Clock } from '../runtime/clock.js';
import { Loop } from '../runtime/loop.js';
import { Cooldowns } from '../store/cooldowns.js';
import type { StateTable } from '../store/state.js';
import type { Store } from '../store/store.js';
import { duration } from '../text/wording.js';

/** Everything, one channel or one feed. */
export type Scope = 'all' | Target | Feed;

export function isFeedScope(scope: Scope): scope is Feed {
  return scope !== 'all' && 'place' in scope;
}

const feedPauseKey = (feedId: number): string => `feed ${feedId}`;

/** Empty if nothing remains. */
export function describePause(remaining: number): string {
  if (remaining === 0) return '';
  return remaining < Infinity ? `paused for ${duration(remaining)} more` : 'paused';
}

/** What operators have paused. Paused feeds are still read; their posts wait. */
export class Pauses {
  private readonly paused: StateTable<true | 'timed'>;
  private readonly ends: Cooldowns;
  private readonly store: Store;
  private readonly loop: Loop;
  private onEnd: () => void = () => undefined;

  constructor(parts: { clock: Clock; store: Store; onError(error: unknown): void }) {
    const { clock, store } = parts;
    this.store = store;
    this.paused = store.state('pause');
    this.ends = new Cooldowns(clock, store.state('pause-end'));
    this.loop = new Loop(parts, () => this.endThoseOver());
  }

  has(scope: Scope): boolean {
    return this.paused.get(this.keyOf(scope)) !== undefined;
  }

  /** How much longer a pause lasts: 0 if there is none, and Infinity if it has no end. */
  remaining(scope: Scope): number {
    const pause = this.paused.get(this.keyOf(scope));
    if (pause === 'timed') return this.ends.remaining(this.keyOf(scope));
    return pause ? Infinity : 0;
  }

  remainingFor(target: Target): number {
    return Math.max(this.remaining('all'), this.remaining(target));
  }

  /** Of the feed's own pause and the wider ones, the longest. */
  remainingOf(feed: Feed): number {
    return Math.max(this.remaining(feed), this.remainingFor(feed.place));
  }

  /** What is paused, from the widest to the narrowest. */
  scopes({ places, feeds }: Config): Scope[] {
    const keys = new Set(this.paused.keys());
    const all: Scope[] = keys.size > 0 ? ['all', ...places.values(), ...feeds] : [];
    return all.filter((scope) => keys.has(this.keyOf(scope)));
  }

  /** Whether the feed has a pause of its own. */
  coversFeed(feedId: number): boolean {
    return this.paused.get(feedPauseKey(feedId)) !== undefined;
  }

  coversChannel(target: Target): boolean {
    return this.remainingFor(target) > 0;
  }

  /** Ends each pause when its time is up, from now on. */
  watch(onEnd: () => void): void {
    this.onEnd = onEnd;
    this.loop.wake();
  }

  stop(): void {
    this.loop.stop();
  }

  pause(scope: Scope, length?: number): void {
    if (length !== undefined) this.ends.start(this.keyOf(scope), length);
    this.set([this.keyOf(scope)], length === undefined || 'timed');
    this.loop.wake();
  }

  /** For feeds that the config no longer names. */
  resumeRemoved(feedIds: number[]): void {
    this.set(feedIds.map(feedPauseKey), undefined);
  }

  /** Lifts every pause within the scope, and gives lines that were set aside another try. */
  resume(scope: Scope, { places }: Config): void {
    if (isFeedScope(scope)) return this.set([this.keyOf(scope)], undefined);
    const isInside = (target: Target): boolean => scope === 'all' || targetKey(target) === targetKey(scope);
    const channels = [scope, ...[...places.values()].filter(isInside)].map((each) => this.keyOf(each));
    // Also those that the config no longer names, since they may have entries waiting.
    const feeds = this.store.feeds.all().filter(isInside);
    this.set([...channels, ...feeds.map(({ id }) => feedPauseKey(id))], undefined);
  }

  private keyOf(scope: Scope): string {
    if (scope === 'all') return scope;
    return isFeedScope(scope) ? feedPauseKey(this.store.feeds.idOf(scope)) : `channel ${targetKey(scope)}`;
  }

  /** Gives the time until the next pause is over. */
  private endThoseOver(): number {
    const timed = this.paused.keys().filter((key) => this.paused.get(key) === 'timed');
    const over = timed.filter((key) => this.ends.remaining(key) === 0);
    if (over.length === 0) return Math.min(...timed.map((key) => this.ends.remaining(key)));
    this.set(over, undefined);
    this.onEnd();
    return 0;
  }

  private set(keys: string[], pause: true | 'timed' | undefined): void {
    const { store } = this;
    const chosen = new Set(keys);
    store.durably(() => {
      for (const { id } of store.outbox.waitingFeeds())
        if (chosen.has(feedPauseKey(id))) store.outbox.setPaused(id, pause !== undefined);
      store.state('pause-end').save();
      for (const key of keys) if (this.paused.get(key) !== pause) this.paused.set(key, pause);
      this.paused.save();
    });
  }
}
