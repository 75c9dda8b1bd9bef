import { FROM_ARCHIVE } from '../intake/archive.js';
import type { Admission } from '../intake/intake.js';
import type { Page } from '../read/feed-reader.js';
import type { Journal } from '../store/journal.js';
import { count } from '../text/wording.js';

/** What one poll found. It is stored, so counts of zero are left out. */
export interface Tally {
  /** The first and the last id of the entries that it admitted. What became of those is for the journal to say. */
  ids?: [first: number, last: number];
  isWatch?: true;
  seen?: number;
  archived?: number;
  filtered?: number;
  linkless?: number;
  skipped?: number;
}

export function tallyOf(pages: Page[], { verdicts, ids }: Admission): Tally {
  const [first] = ids;
  const admitted: Tally = first === undefined ? {} : { ids: [first, first + ids.length - 1] };
  if (pages.some(({ result }) => result?.parsed.watched)) return { ...admitted, isWatch: true };
  const batches = pages.flatMap(({ result }) => result?.batch ?? []);
  const records = batches.reduce((sum, { recordCount }) => sum + recordCount, 0);
  const linkless = batches.reduce((sum, batch) => sum + batch.linkless, 0);
  const archived = verdicts.filter(({ old }) => old === FROM_ARCHIVE).length;
  const counts = {
    seen: verdicts.filter(({ old }) => old).length - archived,
    archived,
    filtered: records - verdicts.length - linkless,
    linkless,
    skipped: verdicts.filter(({ skipped }) => skipped).length,
  };
  return { ...admitted, ...Object.fromEntries(Object.entries(counts).filter(([, number]) => number > 0)) };
}

/** As `2 new, 8 seen before`. A state from before format 4 holds these words already. */
export function describeTally(tally: Tally | string, journal: Journal): string {
  if (typeof tally === 'string') return tally;
  const [first, last] = tally.ids ?? [1, 0];
  const { dropped = 0, repeat = 0 } = journal.countFates(first, last);
  const fresh = last - first + 1 - dropped - repeat;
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
