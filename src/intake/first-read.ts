import type { Feed } from '../config/config.js';
import type { Page } from '../read/feed-reader.js';
import type { Store } from '../store/store.js';
import { type EarlierReads, editsSince } from './earlier-reads.js';
import { latestOf } from './order.js';
import { repeatIn } from './stages/repeats.js';
import { isKnown, type Verdict } from './verdict.js';

export interface JudgedPage extends Page {
  verdicts: Verdict[];
}

/**
 * After an edit, a page may be the old list with news on top, or another list that overlaps with it. It is the old one
 * if most of it is known, or if it ends with known entries, and those make up at least the share `leastKnown`.
 */
function isOtherList({ verdicts }: JudgedPage, leastKnown: number): boolean {
  const known = verdicts.filter(isKnown).length;
  const endsWithKnown = verdicts.slice(-1).some(isKnown) && known >= leastKnown * verdicts.length;
  return verdicts.length > 0 && known <= verdicts.length / 2 && !endsWithKnown;
}

/** The keys of the pages that are read for the first time, and to which `new` therefore applies. */
export function firstPagesOf(
  pages: JudgedPage[],
  feed: Feed,
  isNewFeed: boolean,
  earlier: EarlierReads | undefined,
): Set<string> {
  const readsOtherwise = editsSince(earlier, feed).has('reading');
  const keys = new Set<string>();
  for (const page of pages) {
    const isNewUrl = earlier?.pages?.includes(page.key) === false;
    // A wider query or selector may well end with the old list, so there it takes more than one known entry.
    const isNewList =
      (isNewUrl && isOtherList(page, 0)) ||
      (readsOtherwise && (page.error !== undefined || isOtherList(page, 1 / 5)));
    const isFirst = isNewFeed || (isNewList && !page.parent) || earlier?.unread?.includes(page.key);
    if (isFirst || (page.parent && keys.has(page.parent.key))) keys.add(page.key);
  }
  return keys;
}

/** Of the new entries of a first read, those beyond what `new` allows, each with the reason. */
export function skippedOnFirstRead(store: Store, feed: Feed, fresh: Verdict[]): Map<Verdict, string> {
  const id = store.feeds.idOf(feed);
  // A feed whose hashes were deleted cannot tell which entries it has posted.
  const wasForgotten = fresh.length > 0 && store.retention.wasForgotten(id);
  const limit = wasForgotten ? 0 : feed.settings.new;
  const reason = wasForgotten
    ? 'it was there when the feed came back, long after it had been removed'
    : `new: a first read posts ${limit || 'none'}`;
  // A repeat will not be posted, so it takes no other entry's place.
  const isRepeat = ({ links = [] }: Verdict): boolean =>
    feed.settings.dedup === 'channel' && repeatIn(store, { ...feed.place, id }, links) !== undefined;
  const rivals = fresh.filter((verdict) => !isRepeat(verdict));
  const chosen = new Set(
    latestOf(
      rivals.map(({ entry }) => entry),
      limit,
    ),
  );
  return new Map(rivals.filter(({ entry }) => !chosen.has(entry)).map((verdict) => [verdict, reason]));
}
