import type { Feed } from '../config/config.js';
import type { EarlierReads } from '../intake/earlier-reads.js';
import { nextMoment } from '../runtime/calendar.js';
import { DAY, HOUR, SECOND } from '../text/units.js';
import type { Tally } from './tally.js';

export const FAILURES_BEFORE_ALERT = 3;
export const RECENT_POLLS = 24;
export const NOTED_POLLS = 8;
const JITTER = 0.05;
const MOMENTS = 5;

/** How a poll went: nothing new, new entries, or a failure. */
export type Mark = '.' | '+' | 'x';

export interface FeedState extends EarlierReads {
  /** Of the settings that the last poll ran with. */
  fingerprint: string;
  due: number;
  polledAt: number;
  /** What became of the entries, the last time that there was something to parse. */
  tally?: Tally | string;
  talliedAt?: number;
  failures: number;
  error?: string;
  /** The alerts so far about this run of failures, and the time of the last. */
  alerted?: { count: number; at: number };
  /** The conditions that were alerted once and still hold, such as an empty page. */
  notices?: string[];
  /** By page key, the documents whose entries are all recorded. */
  digests?: [key: string, digest: string][];
  /** The version of feedcrier that read them. */
  version?: string;
  /** The `<ttl>` of the last document that was parsed. */
  ttl?: number;
  /** One mark for each recent poll, oldest first. */
  recent: string;
  /** The time of each of the last few polls, oldest first, with its error or what it brought. */
  polls?: [at: number, note?: Tally | string][];
}

export interface Outlook {
  failures: number;
  /** How long the host or the document says that nothing will change. */
  lifetime?: number;
  /** From 0 to 1, and the same for feeds that are read together. */
  chance: number;
  /** When the poll began. A time of day that passed while it ran, as in a suspend, is still due. */
  startedAt?: number;
}

/** The time of the poll after the one at `now`. */
export function nextDue(feed: Pick<Feed, 'period' | 'settings'>, now: number, outlook: Outlook): number {
  const { period, settings } = feed;
  const { schedule, timezone } = settings;
  if (schedule && 'every' in schedule) return nextMoment(schedule, now, timezone);
  // A timer may fire a little before the calendar has reached its moment.
  if (schedule) return nextMoment(schedule, Math.min(outlook.startedAt ?? now, now) + SECOND / 10, timezone);
  const { failures, lifetime = 0, chance } = outlook;
  const usual = settings.period === undefined ? Math.min(Math.max(period, lifetime), DAY) : period;
  const slowed = period * 2 ** Math.min(failures - FAILURES_BEFORE_ALERT + 1, 4);
  const delay = failures < FAILURES_BEFORE_ALERT ? usual : Math.min(slowed, Math.max(period, 6 * HOUR));
  // Waking up costs more than a poll does, so the jitter picks one of a few moments that many feeds share.
  const step = (delay * 2 * JITTER) / MOMENTS;
  const earliest = Math.ceil((now + delay * (1 - JITTER)) / step);
  return Math.round((earliest + Math.floor(chance * MOMENTS)) * step);
}
