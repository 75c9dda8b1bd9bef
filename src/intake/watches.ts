import type { Feed } from '../config/config.js';
import type { Watched } from '../parse/types.js';
import type { Page } from '../read/feed-reader.js';
import { digestOf } from '../runtime/hash.js';
import type { StateChanges } from '../store/last-states.js';
import type { Store } from '../store/store.js';

/** The value that a watched page is compared with. */
export interface Baseline {
  /** A digest of the watch's settings, so that an edit takes a new baseline. */
  rules: string;
  value: string;
  /** A digest of another value, and how many reads in a row have had it. */
  pending: string | null;
  reads: number;
}

/** Stays the same while a watch picks the same text. It is stored, so its recipe must not change. */
function watchRulesOf({ settings: { watch, charset, body } }: Feed): string {
  return digestOf(JSON.stringify([watch?.css, watch?.jmespath, watch?.ignore, charset, body]));
}

/** By the key of the page. */
export function baselinesOf(store: Store, feed: Feed): Map<string, Baseline> {
  if (!feed.settings.watch) return new Map();
  const stored = store.lastStates.all(store.feeds.idOf(feed), 'watch');
  const baselines = Array.from(stored, ([page, json]) => [page, JSON.parse(json) as Baseline] as const);
  return new Map(baselines.filter(([, { rules }]) => rules === watchRulesOf(feed)));
}

function nextBaseline(feed: Feed, before: Baseline | undefined, watched: Watched): Baseline {
  const settled = { rules: watchRulesOf(feed), value: watched.value, pending: null, reads: 0 };
  if (!before) return settled;

  if (!watched.hasChanged) return { ...settled, value: before.value };
  const pending = digestOf(watched.value.split('\n').sort().join('\n'));
  const reads = pending === before.pending ? before.reads + 1 : 1;
  return reads >= (feed.settings.watch?.confirm ?? 1) ? settled : { ...before, pending, reads };
}

/** The pages whose change is confirmed, also one back to an earlier value, and the baselines that have moved. */
export function changesOf(
  store: Store,
  feed: Feed,
  pages: Page[],
): { changed: Page[]; baselines: StateChanges } {
  const stored = baselinesOf(store, feed);
  const changed: Page[] = [];
  const gone = [...stored.keys()].filter((key) => !pages.some((page) => page.key === key));
  const baselines = new Map<string, string | undefined>(gone.map((key) => [key, undefined]));
  for (const page of pages) {
    const watched = page.result?.parsed.watched;
    if (!watched) continue;
    const before = stored.get(page.key);
    const after = nextBaseline(feed, before, watched);
    if (before && after.value !== before.value) changed.push(page);
    if (JSON.stringify(after) !== JSON.stringify(before)) baselines.set(page.key, JSON.stringify(after));
  }
  return { changed, baselines };
}
