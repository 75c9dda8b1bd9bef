import type { Feed } from '../config/config.js';
import { type EarlierReads, editsSince } from './earlier-reads.js';
import type { Verdict } from './verdict.js';

/** Fewer old entries than this are taken for late or backdated posts. */
const MANY_ENTRIES = 10;
/** So many entries may be pinned to a feed, long after those around them have gone. */
const MOST_PINNED = 2;
export const FROM_ARCHIVE = 'it came with many others that are older than all that the feed had before';

/** How far back some entries reach, leaving out the odd pinned one. */
function reachOf(verdicts: Verdict[]): number | undefined {
  const dates = verdicts.flatMap(({ entry }) => entry.published ?? []).sort((a, b) => a - b);
  return dates[Math.min(Math.floor(dates.length / 5), MOST_PINNED)];
}

/** The time before which the feed has never had entries. */
export function horizonAfter(
  verdicts: Verdict[],
  { settings }: Feed,
  before: number | undefined,
  now: number,
): number | undefined {
  const reach = reachOf(verdicts) ?? (settings.max_age && now - settings.max_age);
  return reach === undefined ? before : Math.min(reach, before ?? now);
}

/** Makes the entries old that a feed brings when it suddenly lists its whole past. */
export function withoutArchive(verdicts: Verdict[], feed: Feed, state: EarlierReads | undefined): Verdict[] {
  // A looser filter lets old entries in on purpose.
  if (!state?.readWith || editsSince(state, feed).has('filters')) return verdicts;
  const known = verdicts.filter(({ old }) => old);
  const horizon = state.horizon ?? Math.min(reachOf(known) ?? -Infinity, state.readAt ?? -Infinity);
  const isAncient = ({ old, entry }: Verdict): boolean =>
    !old && !entry.isUpdate && (entry.published ?? Infinity) < horizon;
  if (verdicts.filter(isAncient).length < MANY_ENTRIES) return verdicts;
  return verdicts.map((verdict) =>
    isAncient(verdict) ? { entry: verdict.entry, old: FROM_ARCHIVE } : verdict,
  );
}
