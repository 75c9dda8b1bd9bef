import type { Feed, Target } from '../config/config.js';
import { contentOf, joinedTitle } from '../pipeline/entry.js';
import type { Clock } from '../runtime/clock.js';
import { Turns } from '../runtime/turns.js';
import type { JournalRow } from '../store/journal.js';
import { LEVELS } from '../store/outbox.js';
import type { StagedEntry } from '../store/staged.js';
import type { Store } from '../store/store.js';
import { FROM_ARCHIVE } from './archive.js';
import { type Arrival, decide, type Decision } from './decide.js';
import { inPostingOrder } from './order.js';
import { postingSettingsOf } from './posting-settings.js';
import type { StageRunner } from './stages/runner.js';
import { isAdmitted, type Verdict } from './verdict.js';

/** Stands where a feed's name would. */
const SAY = '(say)';

export interface IntakeParts {
  clock: Clock;
  store: Store;
  stages: StageRunner;
  /** Told of each feed that brought a new entry, and of each webhook, also one that the filters emptied. */
  onNews(feed: Feed): void;
}

export interface Admission extends Decision {
  /** The ids of the entries that went on to the stages. They follow one another. */
  ids: number[];
}

/** An entry as the stages take it. */
export function stagedEntryOf({ entry, links }: Verdict, id: number, feed: Feed | undefined): StagedEntry {
  return {
    id,
    content: contentOf(entry),
    links: feed?.settings.dedup === 'channel' ? links : undefined,
    passed: [],
  };
}

function journalRowOf({ entry, links, old, skipped = old }: Verdict, feed: Feed | undefined): JournalRow {
  const role = feed?.settings.dedup === 'channel' ? 'yields' : 'counts';
  return {
    fate: skipped ? 'skipped' : 'waiting',
    reason: skipped ?? '',
    title: joinedTitle(entry),
    url: entry.url,
    link: entry.url ? entry.hashes.link : undefined,
    alias: entry.given?.link === entry.hashes.link ? undefined : entry.given?.link,
    dedup: links && role,
  };
}

/** The one entrance: whatever becomes a post comes in through `admit`. */
export class Intake {
  private readonly turns = new Turns<number>();

  constructor(private readonly parts: IntakeParts) {}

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
    const { store, clock, stages, onNews } = this.parts;
    const now = clock.now();
    const feedId = arrival.kind === 'poll' ? store.feeds.idOf(arrival.feed) : arrival.feedId;
    const feed = store.feeds.current(feedId);
    const settings = arrival.kind === 'poll' ? postingSettingsOf(arrival.feed) : arrival.settings;

    const admission = store.transaction(() => {
      const decision = decide(store, arrival, now);
      store.seen.record(feedId, decision.hashes);
      store.lastStates.record(feedId, decision.states.kind, decision.states.changes, now);

      this.journalRefusals(feedId, decision, now);

      const entries = inPostingOrder(decision.verdicts.filter(isAdmitted), feed).map((verdict) => {
        const id = store.journal.add(feedId, journalRowOf(verdict, feed), now);
        return { ...stagedEntryOf(verdict, id, feed), settings };
      });
      stages.enter(feedId, entries);
      return { ...decision, ids: entries.map(({ id }) => id) };
    });

    const hasNews =
      arrival.kind === 'event' || admission.verdicts.some((each) => each.skipped || isAdmitted(each));
    if (feed && hasNews) onNews(feed);
    return admission;
  }

  /** The entries whose way ends at the entrance: those that were filtered or skipped. */
  private journalRefusals(feedId: number, { filtered, verdicts }: Decision, now: number): void {
    const { journal, feeds } = this.parts.store;
    const skipped = verdicts.filter(({ old, skipped }) => skipped || old === FROM_ARCHIVE);
    const rows = [
      ...filtered.added,
      ...skipped.map((verdict) => journalRowOf(verdict, feeds.current(feedId))),
    ];
    for (const row of rows) journal.add(feedId, row, now);
    for (const [id, outcome] of filtered.revised ?? []) journal.settle(id, outcome, now);
    for (const id of filtered.passing ?? []) journal.remove(id);
  }

  /** Admits the words of an admin as urgent posts, or those of a plugin. Each line is an entry. */
  say(target: Target, lines: string[], plugin?: string): void {
    const feedId = this.parts.store.feeds.speakerId(target, speakerName(plugin));
    const entries = lines.map((title) => ({ title, url: '', hashes: { link: 0, title: 0 } }));
    const settings = {
      look: { isVerbatim: true, mirror: !plugin, isFromPlugin: plugin ? true : undefined },
      lane: { level: plugin ? LEVELS.high : LEVELS.urgent, idle: 0, timing: '' },
    };
    this.admit({ kind: 'event', feedId, settings, entries });
  }
}

export function speakerName(plugin: string | undefined): string {
  return plugin ? `(${plugin})` : SAY;
}
