import type { Entry } from '../pipeline/entry.js';
import type { DroppedEntry } from '../pipeline/given.js';
import { type EntryHashes, listingKey, pairKey } from '../pipeline/hashes.js';
import type { FilteredRow, JournalRow, Outcome } from '../store/journal.js';
import type { Store } from '../store/store.js';
import { FeedMemory } from './feed-memory.js';

/** How the journal's rows of filtered entries change with one arrival. */
export interface FilteredChanges {
  added: JournalRow[];
  /** By id, those that another rule drops now. */
  revised?: Map<number, Outcome>;
  /** The ids of those that pass now, and get a new row. */
  passing?: number[];
}

/** For a publisher that changes its links. An id alone will not do, since it may name a place in the list. */
const aliasOf = ({ id, title }: EntryHashes): number | undefined => id && pairKey(id, title);

function outcomeOf({ rule, cause }: DroppedEntry): Outcome {
  // That rule quotes the start of the link, where a secret that is cut in two could not be hidden.
  if (cause === 'no link') return { fate: 'filtered', reason: 'no link; linkless: post would post it' };
  return { fate: cause === 'age' ? 'skipped' : 'filtered', reason: rule };
}

export function rowOfDropped(dropped: DroppedEntry): JournalRow {
  const { title, url, hashes } = dropped;
  return {
    ...outcomeOf(dropped),
    title,
    url,
    link: hashes.link,
    alias: aliasOf(hashes),
    listing: listingKey(hashes),
  };
}

/** Leaves out the entries that have had another fate, such as a post that has since grown older than `max_age`. */
function unseenAmong(dropped: DroppedEntry[], memory: FeedMemory): DroppedEntry[] {
  const seen = memory.seen(
    dropped.flatMap(({ hashes }) => [hashes.link, hashes.title, hashes.id ?? 0, listingKey(hashes)]),
  );
  const rewritten = memory.states(dropped.map(({ hashes }) => listingKey(hashes)));
  return dropped.filter(({ hashes, hasOwnLink, cause }) => {
    const signs = [hasOwnLink && seen.has(hashes.link), seen.has(hashes.id ?? 0)];
    const isSeen = signs.includes(true) && (cause === 'age' || seen.has(hashes.title));
    return !isSeen && !seen.has(listingKey(hashes)) && !rewritten.has(listingKey(hashes));
  });
}

/** A feed lists a filtered entry at each poll, but it gets one row. It is not marked as seen, so it can still pass later. */
export function filteredChangesOf(
  store: Store,
  feedId: number,
  {
    dropped,
    fresh,
    wereFiltersEdited,
  }: { dropped: DroppedEntry[]; fresh: Entry[]; wereFiltersEdited: boolean },
): FilteredChanges {
  const passed = fresh.map(({ hashes, given = hashes }) => given);
  const all = [...dropped.map(({ hashes }) => hashes), ...passed];
  const rows = store.journal.filteredAmong(
    feedId,
    all.map(({ link }) => link),
    all.flatMap((hashes) => aliasOf(hashes) ?? []),
  );
  const by = (field: 'listing' | 'alias' | 'link'): Map<unknown, FilteredRow> =>
    new Map(rows.map((row) => [row[field], row]));
  const [byListing, byAlias, byLink] = [by('listing'), by('alias'), by('link')];
  const rowOf = (hashes: EntryHashes): FilteredRow | undefined =>
    byListing.get(listingKey(hashes)) ?? byAlias.get(aliasOf(hashes));

  const unwritten = new Map<number, DroppedEntry>();
  const revised = new Map<number, Outcome>();
  for (const entry of dropped) {
    // Under its own link, a title may change with each poll, as one with a score does.
    const row = rowOf(entry.hashes) ?? (entry.hasOwnLink ? byLink.get(entry.hashes.link) : undefined);
    if (!row) unwritten.set(listingKey(entry.hashes), entry);
    else if (wereFiltersEdited && row.reason !== outcomeOf(entry).reason)
      revised.set(row.id, outcomeOf(entry));
  }
  return {
    added: unseenAmong([...unwritten.values()], new FeedMemory(store, feedId)).map(rowOfDropped),
    revised,
    passing: passed.flatMap((hashes) => rowOf(hashes)?.id ?? []),
  };
}
