import { repeatOf } from '../../deliver/copies.js';
import type { KnownFeed } from '../../store/feeds.js';
import type { Outcome } from '../../store/journal.js';
import type { Store } from '../../store/store.js';
import type { Stage } from './stage.js';

/**
 * Whether another feed of the channel has had one of these links. A copy that only waits does not count: both wait,
 * and the first to go out takes the other's place (see deliver/copies.ts).
 */
export function repeatIn(store: Store, feed: Omit<KnownFeed, 'name'>, links: number[]): Outcome | undefined {
  for (const link of links) {
    const copy = store.journal.earlierCopy(feed, feed.id, link);
    if (copy) return repeatOf(copy);
    // The hashes reach further back than the journal.
    const other = store.seen.otherFeedThatHad(feed, feed.id, link);
    if (other) return { fate: 'repeat', reason: `dedup: its link was seen in this channel by ${other}` };
  }
  return undefined;
}

/** `dedup: channel`. */
export function repeatStage(store: Store): Stage {
  return { check: ({ links = [] }, { feed }) => repeatIn(store, feed, links) ?? 'passes' };
}
