import type { Feed } from '../config/config.js';
import type { EntryContent } from '../pipeline/entry.js';
import type { DroppedEntry } from '../pipeline/given.js';
import type { Page } from '../read/feed-reader.js';
import type { JobResult } from '../read/job.js';
import { keyOf } from '../runtime/hash.js';
import type { StateChanges, StateKind } from '../store/last-states.js';
import { BARE_ROW, type SeenRow } from '../store/seen.js';
import type { PostingSettings } from '../store/staged.js';
import type { Store } from '../store/store.js';
import { horizonAfter, withoutArchive } from './archive.js';
import { type EarlierReads, editsSince } from './earlier-reads.js';
import { type FilteredChanges, filteredChangesOf, rowOfDropped } from './filtered.js';
import { firstPagesOf, skippedOnFirstRead } from './first-read.js';
import { Novelty } from './novelty.js';
import type { Verdict } from './verdict.js';
import { changesOf } from './watches.js';

export interface PollArrival {
  kind: 'poll';
  feed: Feed;
  pages: Page[];
  earlier: EarlierReads | undefined;
}

/** A webhook, or the words of `say` or a plugin. These are events, so `new` and `dedup` do not apply to them. */
export interface EventArrival {
  kind: 'event';
  /** For `say` and plugins, a speaker. */
  feedId: number;
  settings: PostingSettings;
  /** For a webhook, `parsed.states` is what it said of things that its sender brings up again. */
  result: JobResult;
  /** An event that comes again with the same id counts once. */
  deliveryId?: string;
}

export type Arrival = PollArrival | EventArrival;

/** For entries that come from no document. */
export function eventOf(feedId: number, settings: PostingSettings, contents: EntryContent[]): EventArrival {
  const entries = contents.map((content) => ({ ...content, hashes: { link: 0, title: 0 } }));
  const { length } = entries;
  const facts = {
    recordCount: length,
    entryCount: length,
    linkless: 0,
    hasSeveralIds: false,
    idsLookLikePlaces: false,
  };
  return {
    kind: 'event',
    feedId,
    settings,
    result: { parsed: { records: [] }, batch: { ...facts, entries, dropped: [], warnings: [] } },
  };
}

/** What is to become of an arrival. */
export interface Decision {
  /** For each entry that passed the pipeline, in the order of the documents. */
  verdicts: Verdict[];
  /** For those that did not. */
  filtered: FilteredChanges;
  /** What to remember for the next arrival. */
  hashes: ReadonlyMap<number, SeenRow>;
  states: { kind: StateKind; changes: StateChanges };
  /** The keys of the pages that `new` applied to. */
  firstPages?: Set<string>;
  /** The feed has had no entries from before this time. */
  horizon?: number;
}

/** Says which entries are new. It changes nothing, so `preview` asks it too. */
export function decide(store: Store, arrival: Arrival, now: number): Decision {
  if (arrival.kind === 'event') return decideEvent(store, arrival);
  return arrival.feed.settings.watch ? decideWatch(store, arrival) : decidePoll(store, arrival, now);
}

const droppedIn = (pages: Page[]): DroppedEntry[] =>
  pages.flatMap(({ result }) => result?.batch?.dropped ?? []);

function decideEvent(store: Store, { feedId, result, deliveryId }: EventArrival): Decision {
  const { entries = [], dropped = [] } = result.batch ?? {};
  const { states = new Map<string, string>() } = result.parsed;
  const hashes = new Map(deliveryId ? [[keyOf(`delivery ${deliveryId}`), BARE_ROW]] : []);
  const isAgain = store.seen.recall(feedId, [...hashes.keys()]).size > 0;
  return {
    verdicts: entries.map((entry) => (isAgain ? { entry, old: 'its delivery id was seen' } : { entry })),
    filtered: { added: isAgain ? [] : dropped.map(rowOfDropped) },
    hashes,
    states: { kind: 'hook', changes: isAgain ? new Map() : states },
  };
}

function decideWatch(store: Store, { feed, pages }: PollArrival): Decision {
  const { changed, baselines } = changesOf(store, feed, pages);
  const verdicts = pages.flatMap(
    (page) =>
      page.result?.batch?.entries.map((entry) => ({ entry, isUnconfirmed: !changed.includes(page) })) ?? [],
  );
  const filtered = { added: droppedIn(changed).map(rowOfDropped) };
  return { verdicts, filtered, hashes: new Map(), states: { kind: 'watch', changes: baselines } };
}

function decidePoll(store: Store, { feed, pages, earlier }: PollArrival, now: number): Decision {
  const novelty = new Novelty(store, feed, earlier, now);
  const { isNewFeed } = novelty;
  const judged = pages.map((page) => ({
    ...page,
    verdicts: page.result?.batch ? novelty.judge(page.result.batch) : [],
  }));
  const all = judged.flatMap(({ verdicts }) => verdicts);

  const firstPages = firstPagesOf(judged, feed, isNewFeed, earlier);
  const cameSince = ({ entry }: Verdict): boolean =>
    !isNewFeed && (entry.published ?? 0) > (earlier?.readAt ?? Infinity);
  const onFirstRead = judged
    .flatMap(({ key, verdicts }) => (firstPages.has(key) ? verdicts : []))
    .filter((verdict) => !verdict.old && !verdict.entry.isUpdate && !cameSince(verdict));
  const skipped = skippedOnFirstRead(store, feed, onFirstRead);

  return {
    verdicts:
      firstPages.size > 0
        ? all.map((verdict) => ({ ...verdict, skipped: skipped.get(verdict) }))
        : withoutArchive(all, feed, earlier),
    filtered: filteredChangesOf(store, store.feeds.idOf(feed), {
      dropped: droppedIn(pages),
      fresh: all.flatMap(({ entry, old }) => (old ? [] : entry)),
      wereFiltersEdited: editsSince(earlier, feed).has('filters'),
    }),
    hashes: novelty.learned,
    states: { kind: 'entry', changes: novelty.memory.newStates },
    firstPages,
    horizon: horizonAfter(all, feed, earlier?.horizon, now),
  };
}
