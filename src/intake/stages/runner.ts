import type { Config } from '../../config/config.js';
import { postOf } from '../../deliver/compose.js';
import type { Waiting } from '../../deliver/waiting.js';
import type { Pauses } from '../../deliver/pauses.js';
import { labelOf } from '../../deliver/recorder.js';
import { backOff, type Clock } from '../../runtime/clock.js';
import { UserError } from '../../runtime/errors.js';
import { Loop } from '../../runtime/loop.js';
import { Turns } from '../../runtime/turns.js';
import type { Outcome } from '../../store/journal.js';
import { LEVELS } from '../../store/outbox.js';
import type { PostingSettings, StagedEntry } from '../../store/staged.js';
import type { Store } from '../../store/store.js';
import { MINUTE, SECOND } from '../../text/units.js';
import { postingSettingsOf } from '../posting-settings.js';
import { checkStages, isOutcome, passStages, type Round, type Stage } from './stage.js';

/** After so many failures, the fault is likely the stage's and not the entry's, and the rest wait too. */
const FAILURES_IN_A_ROUND = 3;
/** For an entry that format 3 stored, of a feed that has been removed. */
const PLAIN_SETTINGS: PostingSettings = {
  look: { mirror: true },
  lane: { level: LEVELS.normal, idle: 0, timing: '' },
};

export interface StageRunnerParts {
  clock: Clock;
  config: () => Config;
  store: Store;
  pauses: Pauses;
  onError(error: unknown): void;
}

/** The work on one feed's staged entries. */
interface FeedWork {
  loop: Loop;
  failedRounds: number;
  /** How often each entry has failed, by its id. */
  failures: Map<number, number>;
  fault?: string;
}

/** Takes new entries through the stages and into the outbox. One that fails stays, and is tried again. */
export class StageRunner {
  private readonly feeds = new Map<number, FeedWork>();
  private readonly groupTurns = new Turns<string>();
  private isStopped = false;

  constructor(
    private readonly stages: Stage[],
    private readonly parts: StageRunnerParts,
  ) {}

  /** Call in the transaction that admits them. If none has to wait, they reach the outbox in that same one. */
  enter(feedId: number, entries: StagedEntry[]): void {
    if (!entries[0]) return;
    const { store, clock } = this.parts;
    const round = this.roundOf(feedId, entries[0]);
    const goingOn: StagedEntry[] = [];
    // They stay behind the feed's earlier entries, and together, so that a burst is seen whole.
    let mustWait = store.staged.hasAny(feedId);
    for (const entry of entries) {
      const answer = checkStages(this.stages, entry, round);
      if (answer && isOutcome(answer)) store.journal.settle(entry.id, answer, clock.now());
      else goingOn.push(entry);
      mustWait ||= answer !== undefined && !isOutcome(answer);
    }
    if (!mustWait) return this.queue(goingOn, round);
    for (const entry of goingOn) store.staged.add(feedId, entry, clock.now());
    this.wake(feedId);
  }

  /** After a start or an edit, which may have mended a plugin. */
  retryAll(): void {
    for (const { id } of this.parts.store.staged.feeds()) this.wake(id);
  }

  /** Resolves when each entry has had its try: those of one feed, or all. */
  async rested(feedId?: number): Promise<void> {
    const isBusy = ([id, { loop }]: [number, FeedWork]): boolean => (feedId ?? id) === id && loop.isWorking;
    for (let busy; (busy = [...this.feeds].find(isBusy));) await busy[1].loop.rested();
  }

  stop(): void {
    this.isStopped = true;
    for (const { loop } of this.feeds.values()) loop.stop();
  }

  /** Of one feed, or of all. */
  waiting(feedId?: number): Waiting[] {
    const { store, config } = this.parts;
    const feeds = store.staged.feeds().filter(({ id }) => (feedId ?? id) === id);
    return feeds.map((feed) => ({ ...feed, label: labelOf(feed, config()), ...this.whyWaiting(feed.id) }));
  }

  private whyWaiting(feedId: number): Pick<Waiting, 'reason' | 'nature'> {
    const fault = this.feeds.get(feedId)?.fault;
    if (fault) return { reason: `tried again until a plugin works: ${fault}`, nature: 'trouble' };
    const [first] = this.parts.store.staged.of(feedId, 1);
    const work = first && checkStages(this.stages, first, this.roundOf(feedId, first));
    return {
      reason: work && !isOutcome(work) ? work.description : 'a stage is finishing',
      nature: 'passing',
    };
  }

  private wake(feedId: number): void {
    if (this.isStopped) return;
    const work: FeedWork = this.feeds.get(feedId) ?? {
      loop: new Loop(this.parts, () => this.step(feedId, work)),
      failedRounds: 0,
      failures: new Map(),
    };
    this.feeds.set(feedId, work);
    work.loop.wake();
  }

  private async step(feedId: number, work: FeedWork): Promise<number> {
    const { store } = this.parts;
    // The feeds of a group post in succession.
    const group = store.feeds.current(feedId)?.settings.group;
    await this.groupTurns.take(group === undefined ? [] : [group], () => this.runRound(feedId, work));
    if (this.isStopped) return Infinity;
    if (store.staged.hasAny(feedId))
      return work.fault ? backOff(++work.failedRounds, 2 * SECOND, 5 * MINUTE) : 0;
    work.loop.stop();
    this.feeds.delete(feedId);
    return Infinity;
  }

  private async runRound(feedId: number, work: FeedWork): Promise<void> {
    const { store } = this.parts;
    const entries = this.isStopped ? [] : store.staged.of(feedId);
    const last = entries.at(-1);
    if (!last) return;
    const round = this.roundOf(feedId, last);
    const failuresOf = ({ id }: StagedEntry): number => work.failures.get(id) ?? 0;
    const passed: StagedEntry[] = [];
    const faults: string[] = [];
    // Those that have failed least go first, so that bad entries cannot keep a good one from its try.
    for (const entry of entries.sort((a, b) => failuresOf(a) - failuresOf(b))) {
      if (faults.length >= FAILURES_IN_A_ROUND) break;
      try {
        const result = await passStages(this.stages, entry, round);
        if (this.isStopped) return;
        if (isOutcome(result)) store.transaction(() => this.save(entry, result));
        else passed.push(result);
      } catch (error) {
        if (this.isStopped) return;
        if (!(error instanceof UserError)) throw error;
        faults.push(error.message);
        work.failures.set(entry.id, failuresOf(entry) + 1);
      }
    }
    work.fault = faults[0];
    // Meanwhile an operator may have dropped some, another feed may have posted them, or the feed may have been edited.
    store.transaction(() => {
      const remaining = passed.sort((a, b) => a.id - b.id).filter(({ id }) => store.staged.remove(id));
      this.queue(remaining, this.roundOf(feedId, last));
    });
  }

  private roundOf(feedId: number, { settings = PLAIN_SETTINGS }: StagedEntry): Round {
    const { feeds } = this.parts.store;
    const configured = feeds.current(feedId);
    return {
      feed: feeds.known(feedId),
      settings: configured ? postingSettingsOf(configured) : settings,
      save: (entry, result) => this.save(entry, result),
    };
  }

  private save({ id }: StagedEntry, result: StagedEntry | Outcome): void {
    const { store, clock } = this.parts;
    if (!isOutcome(result)) store.staged.update(result);
    else if (store.staged.remove(id)) store.journal.settle(id, result, clock.now());
  }

  private queue(entries: StagedEntry[], { feed, settings }: Round): void {
    const { store, clock, pauses } = this.parts;
    const queuedAt = clock.now();
    const status = pauses.coversFeed(feed.id) ? 'paused' : '';
    for (const { id, content, shortUrl } of entries) {
      const post = postOf(content, settings.look, shortUrl === content.url ? undefined : shortUrl);
      const origin = { feed: feed.id, entry: id, tag: `batch ${queuedAt}`, queuedAt };
      store.outbox.add({ ...feed, ...settings.lane }, origin, { kind: 'post', post }, status);
    }
  }
}
