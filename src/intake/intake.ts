import type { Config, Feed, Target } from '../config/config.js';
import type { Clock } from '../runtime/clock.js';
import { Turns } from '../runtime/turns.js';
import { LEVELS } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import { type Arrival, decide, eventOf } from './decide.js';
import { LargeArrivals, resultsOf } from './large-arrivals.js';
import { type Origin, type Summary, summaryOfDecision, type Writes, writesOf } from './plan.js';
import { postingSettingsOf } from './posting-settings.js';
import type { Batches } from './stages/batches.js';
import type { StageRunner } from './stages/runner.js';

/** Stands where a feed's name would. */
const SAY = '(say)';

export interface IntakeParts {
  clock: Clock;
  config: () => Config;
  store: Store;
  stages: StageRunner;
  batches: Batches;
  /** Told of each feed that brought a new entry, and of each webhook, also one that the filters emptied. */
  onNews(feed: Feed): void;
}

type IdRange = [first: number, last: number];

export interface Admission extends Summary {
  /** The ids of the first and the last entry that went on to the stages. */
  ids?: IdRange;
}

export function isLarge(arrival: Arrival): boolean {
  return resultsOf(arrival).some(({ parts }) => parts);
}

export function speakerName(plugin: string | undefined): string {
  return plugin ? `(${plugin})` : SAY;
}

/** The one entrance: whatever becomes a post comes in through `admit`. */
export class Intake {
  private readonly turns = new Turns<number>();
  private readonly largeArrivals: LargeArrivals;
  /** By feed, the ids that its present arrival has been given so far. */
  private readonly admittedIds = new Map<number, IdRange>();

  constructor(private readonly parts: IntakeParts) {
    this.largeArrivals = new LargeArrivals(parts.clock);
    parts.store.largeWrites.define('admission', (slice: Writes & Origin) => this.write(slice, slice));
  }

  /** For work that reads what a feed last said and then admits: it starts when these feeds' earlier work has ended. */
  inTurn<Result>(feeds: Feed[], work: () => Promise<Result>): Promise<Result> {
    return this.turns.take(
      feeds.map((feed) => this.parts.store.feeds.idOf(feed)),
      work,
    );
  }

  /**
   * An entry's whole way. It is judged, remembered and given its row in the journal, all in one transaction. The stages
   * then take it to the outbox, and `deliver` takes it from there and notes its fate in that row.
   */
  admit(arrival: Arrival): Admission {
    const { store } = this.parts;
    const origin = this.begin(arrival);
    const decision = store.transaction(() => {
      const decided = decide(store, arrival, origin.at);
      this.write(writesOf(decided, store.feeds.current(origin.feedId)), origin);
      return decided;
    });
    return this.conclude(arrival, origin, summaryOfDecision(decision));
  }

  /** The same for an arrival of any size. A large one is decided in a process, committed at once, and written in slices. */
  async admitAnySize(arrival: Arrival): Promise<Admission> {
    if (!isLarge(arrival)) return this.admit(arrival);
    const { store, config, batches } = this.parts;
    const origin = this.begin(arrival);
    const known = store.feeds.known(origin.feedId);
    store.checkFile();
    const { parts = [], ...summary } = await this.largeArrivals.decide({
      folder: config().folder,
      arrival,
      origin,
      feed: store.feeds.current(origin.feedId),
      predecessors: store.feeds.removedFrom(known),
    });
    await batches.gather({ feed: known, settings: origin.settings }, () =>
      store.largeWrites.perform('admission', asTexts(parts), () => undefined),
    );
    return this.conclude(arrival, origin, summary);
  }

  /** Admits the words of an admin as urgent posts, or those of a plugin. Each line is an entry. */
  say(target: Target, lines: string[], plugin?: string): void {
    const feedId = this.parts.store.feeds.speakerId(target, speakerName(plugin));
    const settings = {
      look: { isVerbatim: true, mirror: !plugin, isFromPlugin: plugin ? true : undefined },
      lane: { level: plugin ? LEVELS.high : LEVELS.urgent, idle: 0, timing: '' },
    };
    this.admit(
      eventOf(
        feedId,
        settings,
        lines.map((title) => ({ title, url: '' })),
      ),
    );
  }

  stop(): void {
    this.largeArrivals.stop();
  }

  private write(
    { admitted = [], refused = [], revised = [], passing = [], hashes = [], states = [] }: Writes,
    origin: Origin,
  ): void {
    const { store, stages } = this.parts;
    const { feedId, at, settings } = origin;
    store.seen.record(feedId, hashes);
    for (const [kind, subject, state] of states)
      store.lastStates.set(feedId, kind, subject, state ?? undefined, at);
    for (const id of passing) store.journal.remove(id);
    for (const [id, outcome] of revised) store.journal.settle(id, outcome, at);
    for (const row of refused) store.journal.add(feedId, row, at);
    const entries = admitted.map(({ row, entry }) => ({
      ...entry,
      settings,
      id: store.journal.add(feedId, row, at),
    }));
    stages.enter(feedId, entries);
    for (const { id } of entries) this.admittedIds.set(feedId, [this.admittedIds.get(feedId)?.[0] ?? id, id]);
  }

  private begin(arrival: Arrival): Origin {
    const { store, clock } = this.parts;
    const feedId = arrival.kind === 'poll' ? store.feeds.idOf(arrival.feed) : arrival.feedId;
    this.admittedIds.delete(feedId);
    return {
      feedId,
      at: clock.now(),
      settings: arrival.kind === 'poll' ? postingSettingsOf(arrival.feed) : arrival.settings,
    };
  }

  private conclude({ kind }: Arrival, { feedId }: Origin, summary: Summary): Admission {
    const feed = this.parts.store.feeds.current(feedId);
    if (feed && (kind === 'event' || summary.counts.admitted + summary.counts.skipped > 0))
      this.parts.onNews(feed);
    const ids = this.admittedIds.get(feedId);
    this.admittedIds.delete(feedId);
    return { ...summary, ids };
  }
}

function* asTexts(parts: Uint8Array[]): Iterable<string> {
  for (const part of parts) yield new TextDecoder().decode(part);
}
