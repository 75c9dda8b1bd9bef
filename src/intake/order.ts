import type { Feed } from '../config/config.js';
import type { Entry } from '../pipeline/entry.js';
import type { Verdict } from './verdict.js';

/** With `order: oldest`, from last to first, and then the dated ones by date among the places that they hold. */
export function inPostingOrder(verdicts: Verdict[], feed: Feed | undefined): Verdict[] {
  if (feed?.settings.order !== 'oldest') return verdicts;
  const reversed = verdicts.toReversed();
  const isDated = ({ entry }: Verdict): boolean => entry.published !== undefined;
  const dated = reversed
    .filter(isDated)
    .sort((a, b) => (a.entry.published ?? 0) - (b.entry.published ?? 0))
    .values();
  return reversed.map((verdict) => (isDated(verdict) ? (dated.next().value ?? verdict) : verdict));
}

/** The newest entries if all are dated, and else the first. The order stays. */
export function latestOf(entries: Entry[], limit: number): Entry[] {
  const areDated = entries.every(({ published }) => published !== undefined);
  const ranked = areDated ? entries.toSorted((a, b) => (b.published ?? 0) - (a.published ?? 0)) : entries;
  const chosen = new Set(ranked.slice(0, limit));
  return entries.filter((entry) => chosen.has(entry));
}
