import { setImmediate } from 'node:timers/promises';
import type { Config } from '../../config/config.js';
import { labelOf } from '../../deliver/recorder.js';
import type { Waiting } from '../../deliver/waiting.js';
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
import type { Batches } from './batches.js';
import { checkStages, isOutcome, passStages, type Round, type Stage } from './stage.js';

const LOADED_AT_ONCE = 50;
/** After so many retries have failed in a row, the fault is likely the stage's and not the entry's. */
const FAILED_RETRIES_IN_A_ROUND = 3;
/** For an entry that format 3 stored, of a feed that has been removed. */
const PLAIN_SETTINGS: PostingSettings = {
  look: { mirror: true },
  lane: { level: LEVELS.normal, idle: 0, timing: '' },
};

export interface StageRunnerParts {
  clock: Clock;
  config: () => Config;
  store: Store;
  batches: Batches;
  onError(error: unknown): void;
}

/** The work on one feed's staged entries. New ones and those that have failed each have a loop, so neither waits. */
interface FeedWork {
  firstTries: Loop;
  retries: Loop;
  /** The entries up to this id have had their first try. Those of them that are still staged have failed. */
  triedUpTo: number;
  /** Where the last round of retries gave up, so that the next gives other entries their turn. */
  retriedUpTo: number;
  failedRounds: number;
  /** Unset while no retry is planned. */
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
    const { store, clock, batches } = this.parts;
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
    if (!mustWait) return batches.queue(goingOn, round);
    for (const entry of goingOn) store.staged.add(feedId, entry, clock.now());
    this.workOf(feedId)?.firstTries.wake();
  }

  /** After a start or an edit, which may have mended a plugin. */
  retryAll(): void {
    for (const { id } of this.parts.store.staged.feeds()) {
      const work = this.workOf(id);
      if (work) work.retriedUpTo = work.failedRounds = 0;
      work?.firstTries.wake();
      if (work?.fault) work.retries.wake();
    }
  }

  /** Resolves when each entry has had its first try: those of one feed, or all. */
  async rested(feedId?: number): Promise<void> {
    const isBusy = ([id, { firstTries }]: [number, FeedWork]): boolean =>
      (feedId ?? id) === id && firstTries.isWorking;
    for (let busy; (busy = [...this.feeds].find(isBusy));) await busy[1].firstTries.rested();
  }

  stop(): void {
    this.isStopped = true;
    for (const { firstTries, retries } of this.feeds.values())
      for (const loop of [firstTries, retries]) loop.stop();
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
    const [first] = this.parts.store.staged.between(feedId, 0, Infinity, 1);
    const work = first && checkStages(this.stages, first, this.roundOf(feedId, first));
    return {
      reason: work && !isOutcome(work) ? work.description : 'a stage is finishing',
      nature: 'passing',
    };
  }

  private workOf(feedId: number): FeedWork | undefined {
    if (this.isStopped) return undefined;
    const work: FeedWork = this.feeds.get(feedId) ?? {
      firstTries: new Loop(this.parts, () => this.tryNewEntries(feedId, work)),
      retries: new Loop(this.parts, () => this.retry(feedId, work)),
      triedUpTo: 0,
      retriedUpTo: 0,
      failedRounds: 0,
    };
    this.feeds.set(feedId, work);
    return work;
  }

  private async tryNewEntries(feedId: number, work: FeedWork): Promise<number> {
    // The feeds of a group post in succession.
    const group = this.parts.store.feeds.current(feedId)?.settings.group;
    await this.groupTurns.take(group === undefined ? [] : [group], () =>
      this.runRound(feedId, { after: work.triedUpTo, upTo: Infinity, isRetry: false }, (id, fault) => {
        work.triedUpTo = id;
        if (fault && !work.fault) work.retries.wakeIn(backOff(1, 2 * SECOND, 5 * MINUTE));
        // The first fault says most, since later calls are cut short because of it.
        work.fault ??= fault;
        return true;
      }),
    );
    return this.retireIfDone(feedId, work);
  }

  private async retry(feedId: number, work: FeedWork): Promise<number> {
    const { staged } = this.parts.store;
    let failures = 0;
    await this.runRound(
      feedId,
      { after: work.retriedUpTo, upTo: work.triedUpTo, isRetry: true },
      (id, fault) => {
        failures = fault ? failures + 1 : 0;
        work.retriedUpTo = id;
        return failures < FAILED_RETRIES_IN_A_ROUND;
      },
    );
    if (this.isStopped) return Infinity;
    const hasFailedAfter = (id: number): boolean => staged.between(feedId, id, work.triedUpTo, 1).length > 0;
    if (!hasFailedAfter(work.retriedUpTo)) work.retriedUpTo = 0;
    if (hasFailedAfter(0)) return backOff(++work.failedRounds + 1, 2 * SECOND, 5 * MINUTE);
    work.fault = undefined;
    work.failedRounds = 0;
    return this.retireIfDone(feedId, work);
  }

  private retireIfDone(feedId: number, work: FeedWork): number {
    if (this.isStopped || this.parts.store.staged.hasAny(feedId)) return Infinity;
    for (const loop of [work.firstTries, work.retries]) loop.stop();
    if (this.feeds.get(feedId) === work) this.feeds.delete(feedId);
    return Infinity;
  }

  /** Tries a feed's entries between two ids, as one batch. `onTried` says whether to go on. */
  private async runRound(
    feedId: number,
    { after, upTo, isRetry }: { after: number; upTo: number; isRetry: boolean },
    onTried: (id: number, fault: string | undefined) => boolean,
  ): Promise<void> {
    const { store, batches } = this.parts;
    const [first] = this.isStopped ? [] : store.staged.between(feedId, after, upTo, 1);
    if (!first) return;
    const round = { ...this.roundOf(feedId, first), isRetry };
    await batches.gather(round, async () => {
      for (
        let last = after, entries;
        !this.isStopped && (entries = store.staged.between(feedId, last, upTo, LOADED_AT_ONCE))[0];
      ) {
        for (const entry of entries) {
          const fault = await this.attempt(entry, round);
          if (this.isStopped || !onTried((last = entry.id), fault)) return;
        }
        await setImmediate();
      }
    });
  }

  /** Gives the fault, if a stage failed. */
  private async attempt(entry: StagedEntry, round: Round): Promise<string | undefined> {
    const { store, batches } = this.parts;
    try {
      const result = await passStages(this.stages, entry, round);
      if (this.isStopped) return undefined;
      // Meanwhile an operator may have dropped it, another feed may have posted it, or its feed may have been edited.
      store.transaction(() => {
        if (isOutcome(result)) this.save(entry, result);
        else if (store.staged.remove(entry.id)) batches.queue([result], this.roundOf(round.feed.id, entry));
      });
      return undefined;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return error.message;
    }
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
}
