import { type Config, type Feed, screeningPlugins } from '../config/config.js';
import type { Waiting } from '../deliver/delivery.js';
import { labelOf } from '../deliver/recorder.js';
import type { Entry } from '../pipeline/entry.js';
import { backOff, type Clock, sleep, Timer } from '../runtime/clock.js';
import { messageOf, UserError } from '../runtime/errors.js';
import type { Store } from '../store/store.js';
import type { HeldEntry, HeldFeed } from '../store/unscreened.js';
import { MINUTE, SECOND } from '../text/units.js';
import type { Intake } from './intake.js';

/** After so many failures, the fault is likely the plugin's and not the entry's, and the rest wait too. */
const FAILURES_IN_A_ROUND = 3;

export interface ScreeningParts {
  clock: Clock;
  config: () => Config;
  store: Store;
  intake: Intake;
  /** Shows a plugin an entry. `keep` gets what it made of it, in the transaction that saves the plugin's store. */
  screen(plugin: string, feed: Feed, entry: Entry, keep: (result: Entry | undefined) => void): Promise<void>;
  onError(error: unknown): void;
}

/** How it goes for one feed's entries. */
interface Progress {
  timer: Timer;
  work?: Promise<void>;
  hasGained: boolean;
  failedRounds: number;
  /** How often each entry has failed, by its id. */
  failures: Map<number, number>;
  fault?: string;
}

/** Takes stored entries through the plugins and into the outbox. One that fails stays, and is tried again. */
export class Screening {
  private readonly feeds = new Map<number, Progress>();
  private isStopped = false;

  constructor(private readonly parts: ScreeningParts) {
    parts.store.unscreened.onHeld = (feedId) => this.wake(feedId);
  }

  /** After a start or an edit, which may have mended a plugin. */
  retryAll(): void {
    for (const { id } of this.parts.store.unscreened.feeds()) this.wake(id);
  }

  /** Resolves when each entry has had its try. */
  async rested(): Promise<void> {
    for (let busy; (busy = [...this.feeds.values()].find(({ work }) => work));) await busy.work;
  }

  stop(): void {
    this.isStopped = true;
    for (const { timer } of this.feeds.values()) timer.clear();
  }

  /** Of one feed, or of all. */
  waiting(feedId?: number): Waiting[] {
    const { store, config } = this.parts;
    const held = store.unscreened.feeds().filter(({ id }) => feedId === undefined || id === feedId);
    return held.map((feed) => ({ ...feed, label: labelOf(feed, config()), ...this.whyWaiting(feed) }));
  }

  private whyWaiting(held: HeldFeed): Pick<Waiting, 'reason' | 'nature'> {
    if (!this.configured(held))
      return {
        reason: `plugins have yet to see them, and ${held.name} is no longer in the config; "drop ${held.name}" discards`,
        nature: 'planned',
      };
    const fault = this.feeds.get(held.id)?.fault;
    if (fault) return { reason: `tried again until a plugin works: ${fault}`, nature: 'trouble' };
    return { reason: 'a plugin is looking at them', nature: 'passing' };
  }

  private configured(held: HeldFeed | undefined): Feed | undefined {
    return held && this.parts.store.feeds.current(held.id);
  }

  private wake(feedId: number): void {
    const { clock, onError } = this.parts;
    const progress: Progress = this.feeds.get(feedId) ?? {
      timer: new Timer(clock),
      hasGained: false,
      failedRounds: 0,
      failures: new Map(),
    };
    this.feeds.set(feedId, progress);
    progress.hasGained = true;
    progress.timer.clear();
    // Not at once: the caller may be inside a transaction that has yet to commit.
    progress.work ??= sleep(clock, 0)
      .then(() => this.runRound(feedId, progress))
      .catch((error: unknown) => {
        progress.fault = messageOf(error);
        onError(error);
      })
      .finally(() => this.planNext(feedId, progress));
  }

  private planNext(feedId: number, progress: Progress): void {
    progress.work = undefined;
    if (this.isStopped) return;
    if (progress.hasGained) this.wake(feedId);
    else if (!progress.fault) this.feeds.delete(feedId);
    else
      progress.timer.set(backOff(++progress.failedRounds, 2 * SECOND, 5 * MINUTE), () => this.wake(feedId));
  }

  private async runRound(feedId: number, progress: Progress): Promise<void> {
    const { store, intake } = this.parts;
    progress.hasGained = false;
    if (this.isStopped) return;
    const feed = this.configured(store.unscreened.feeds().find(({ id }) => id === feedId));
    if (!feed) return void (progress.fault = undefined);
    const passed = await this.screenAll(feed, store.unscreened.of(feedId), progress);
    const shortLinks = await intake.shortLinksOf(
      feed,
      passed.map(({ entry }) => entry),
    );
    if (this.isStopped) return;
    // All at once, so that a burst is seen whole. An operator may have dropped some meanwhile.
    store.transaction(() => {
      const entries = passed.flatMap(({ id, entry }) => (store.unscreened.remove(id) ? entry : []));
      intake.addToOutbox(feed, feedId, entries, shortLinks);
    });
  }

  /** Those that have failed least go first, so that bad entries cannot keep a good one from its try. */
  private async screenAll(feed: Feed, held: HeldEntry[], progress: Progress): Promise<HeldEntry[]> {
    const failuresOf = ({ id }: HeldEntry): number => progress.failures.get(id) ?? 0;
    const passed: HeldEntry[] = [];
    const faults: string[] = [];
    for (const each of held.toSorted((a, b) => failuresOf(a) - failuresOf(b))) {
      if (this.isStopped || faults.length >= FAILURES_IN_A_ROUND) break;
      try {
        if (await this.passes(feed, each)) passed.push(each);
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        faults.push(error.message);
        progress.failures.set(each.id, failuresOf(each) + 1);
      }
    }
    progress.fault = faults[0];
    return passed.sort((a, b) => a.id - b.id);
  }

  private async passes(feed: Feed, held: HeldEntry): Promise<boolean> {
    const { store, config, screen } = this.parts;
    let isDropped = false;
    for (const { name } of screeningPlugins(config())) {
      if (isDropped || held.passed.includes(name)) continue;
      await screen(name, feed, held.entry, (entry) => {
        isDropped = !entry;
        if (entry) store.unscreened.update(Object.assign(held, { entry, passed: [...held.passed, name] }));
        else store.unscreened.remove(held.id);
      });
    }
    return !isDropped;
  }
}
