import type { Admission } from '../intake/intake.js';
import type { Page } from '../read/feed-reader.js';
import type { Journal } from '../store/journal.js';
import { count } from '../text/wording.js';

/** What one poll found. It is stored, so counts of zero are left out. */
export interface Tally {
  /** The first and the last id of the entries that it admitted. What became of those is for the journal to say. */
  ids?: [first: number, last: number];
  admitted?: number;
  isWatch?: true;
  seen?: number;
  archived?: number;
  filtered?: number;
  linkless?: number;
  skipped?: number;
}

export function tallyOf(pages: Page[], { counts, ids }: Admission): Tally {
  if (pages.some(({ result }) => result?.parsed.watched))
    return { ids, admitted: counts.admitted || undefined, isWatch: true };
  const sumOf = (field: 'recordCount' | 'entryCount' | 'linkless'): number =>
    pages.reduce((sum, { result }) => sum + (result?.batch?.[field] ?? 0), 0);
  const linkless = sumOf('linkless');
  const all = { ...counts, filtered: sumOf('recordCount') - sumOf('entryCount') - linkless, linkless };
  return { ids, ...Object.fromEntries(Object.entries(all).filter(([, number]) => number > 0)) };
}

/** As `2 new, 8 seen before`. A state from before format 4 holds these words already. */
export function describeTally(tally: Tally | string, journal: Journal): string {
  if (typeof tally === 'string') return tally;
  const { dropped = 0, repeat = 0 } = tally.ids ? journal.countDiscarded(...tally.ids) : {};
  const fresh = (tally.admitted ?? 0) - dropped - repeat;
  const others = {
    'seen before': tally.seen,
    'already in the channel': repeat,
    'from its archive': tally.archived,
    'dropped by filters': tally.filtered,
    'dropped by a plugin or an operator': dropped,
    'without a link': tally.linkless,
    'skipped on a first read, as `new` says': tally.skipped,
  };
  const named = Object.entries(others).flatMap(([what, number]) => (number ? `${number} ${what}` : []));
  return [tally.isWatch ? count(fresh, 'change') : `${fresh} new`, ...named].join(', ');
}
