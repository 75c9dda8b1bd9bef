import { isDeepStrictEqual } from 'node:util';
import type { Feed } from '../config/config.js';
import type { Watched } from '../parse/types.js';
import type { Entry } from '../pipeline/entry.js';
import type { Page } from '../read/feed-reader.js';
import { digestOf } from '../runtime/hash.js';
import type { Store } from '../store/store.js';
import type { Baseline } from '../store/watches.js';

/** Stays the same while a watch picks the same text. */
export function watchRulesOf({ settings: { watch, charset, body } }: Feed): string {
  return digestOf(JSON.stringify([watch?.css, watch?.jmespath, watch?.ignore, charset, body]));
}

export function baselinesOf(store: Store, feed: Feed): Baseline[] {
  return feed.settings.watch ? store.watches.of(store.feeds.idOf(feed), watchRulesOf(feed)) : [];
}

function nextBaseline(
  page: string,
  before: Baseline | undefined,
  watched: Watched,
  confirm: number,
): Baseline {
  const settled = { page, value: watched.value, pending: null, reads: 0 };
  if (!before) return settled;
  // Another poll has recorded a change since this one read the page.
  if (watched.baseline !== before.value) return before;
  if (!watched.hasChanged) return { ...settled, value: before.value };
  const pending = digestOf(watched.value.split('\n').sort().join('\n'));
  const reads = pending === before.pending ? before.reads + 1 : 1;
  return reads >= confirm ? settled : { ...before, pending, reads };
}

/** For a watch, each confirmed change is a post, also one back to an earlier value. `baselines` is unset if none moved. */
export function changesOf(
  store: Store,
  feed: Feed,
  pages: Page[],
): { posts: Entry[]; baselines?: Baseline[] } {
  const stored = baselinesOf(store, feed);
  const posts: Entry[] = [];
  const baselines = pages.flatMap(({ key, result }) => {
    const before = stored.find(({ page }) => page === key);
    if (!result?.parsed.watched) return before ?? [];
    const after = nextBaseline(key, before, result.parsed.watched, feed.settings.watch?.confirm ?? 1);
    if (before && after.value !== before.value) posts.push(...(result.batch?.entries ?? []));
    return after;
  });
  return { posts, baselines: isDeepStrictEqual(baselines, stored) ? undefined : baselines };
}
