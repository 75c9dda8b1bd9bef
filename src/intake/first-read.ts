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

/** A new URL that lists known entries is the same feed at another address, and all that is new there is news. */
function isNewSource({ key, parent, verdicts }: JudgedPage, earlier: EarlierReads | undefined): boolean {
  return !parent && earlier?.pages?.includes(key) === false && verdicts.length > 0 && !verdicts.some(isKnown);
}

/**
 * After an edit of the query or the parser, one address may yield another list, which may overlap with the old one. It
 * is the same list if most of it is known, or if a fair share is and the unknown entries all stand before that.
 */
function isOtherList({ parent, error, verdicts }: JudgedPage): boolean {
  if (parent || verdicts.length === 0) return !parent && error !== undefined;
  const known = verdicts.filter(isKnown).length;
  const standAtTheEnd = known >= verdicts.length / 5 && verdicts.slice(-known).every(isKnown);
  return known <= verdicts.length / 2 && !standAtTheEnd;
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
    const isFirst =
      isNewFeed ||
      isNewSource(page, earlier) ||
      (readsOtherwise && isOtherList(page)) ||
      earlier?.unread?.includes(page.key);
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
