import { collapseSpaces } from '../text/wording.js';

/** Zones that feeds use and `Date.parse` does not know. */
const ZONES: Record<string, string> = {
  AEDT: '+1100',
  AEST: '+1000',
  BST: '+0100',
  CEST: '+0200',
  CET: '+0100',
  EEST: '+0300',
  EET: '+0200',
  HKT: '+0800',
  IST: '+0530',
  JST: '+0900',
  KST: '+0900',
  MSK: '+0300',
  NZDT: '+1300',
  NZST: '+1200',
  SGT: '+0800',
};
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec';
const USUAL = new RegExp(`^\\d\\d? (?:${MONTHS.replaceAll(' ', '|')}) |^\\d{4}-`);
/** The two formats that nearly all feeds use. `Date.parse` reads them as they are. */
const PLAIN = new RegExp(
  `^(?:\\d{4}-\\d\\d-\\d\\dT[\\d:.]+Z|(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun), \\d\\d (?:${MONTHS.replaceAll(' ', '|')}) \\d{4} [\\d:]{8} (?:GMT|[-+]\\d{4}))$`,
);
const UNIX_TIME = /^(?:\/Date\(|@)?(\d{10}(?:(?:\d{3}){1,3}|\.\d+)?)(?:(?:[-+]\d{4})?\)\/)?$/;
const ISO = /^\d{4}-\d\d-\d\d/;
const WITH_MONTH_NAME = /^(?:\d\d?[ -][a-z]{3,9}\.?[ -]|[a-z]{3,9}\.? \d\d?,? )(?:\d\d){1,2}\b/i;

const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'sv', 'pl', 'ru', 'tr'];
const MONTH_FORMS = [
  { month: 'short' },
  { month: 'short', day: 'numeric' },
  { month: 'long', day: 'numeric' },
] as const;
let monthsInEnglish: Map<string, string> | undefined;

function englishMonth(name: string): string | undefined {
  monthsInEnglish ??= new Map(LANGUAGES.flatMap(monthNames));
  return monthsInEnglish.get(name.toLowerCase());
}

function monthNames(language: string): [name: string, english: string][] {
  return MONTH_FORMS.flatMap((form) => {
    const format = new Intl.DateTimeFormat(language, { ...form, timeZone: 'UTC' });
    return MONTHS.split(' ').map((english, month): [string, string] => {
      const name =
        format.formatToParts(Date.UTC(2000, month)).find(({ type }) => type === 'month')?.value ?? '';
      return [name.replace('.', '').toLowerCase(), english];
    });
  });
}

const iso = (year: string, month: string, day: string): string =>
  `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;

/** For `a/b/year`. Only a number above 12 tells the day from the month, so an ambiguous date is left as it is. */
function fromSlashes(date: string, first: string, second: string, year: string): string {
  if (Number(first) > 12) return iso(year, second, first);
  return Number(second) > 12 || first === second ? iso(year, first, second) : date;
}

function inEnglish(date: string, day: string, month: string): string {
  const english = englishMonth(month);
  return english ? `${day} ${english} ` : date;
}

type Respelling = [found: RegExp, replacement: string | ((...groups: string[]) => string)];

/** Removes or rewrites what `Date.parse` cannot read around a date, such as weekdays and zone names. */
const TRIMMINGS: Respelling[] = [
  [/^\p{L}{2,9}\.?,\s*|^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.? /iu, ''],
  // JavaScript's zone name, Java's zone id, and Go's zone name and monotonic clock reading.
  [/ ?(?:\([^()]*\)|\[[^[\]]*\]|m=[-+][\d.]+)$/, ''],
  [/(?<=[-+]\d{4}) (?:[A-Z]{1,5}|[-+]\d+)$/, ''],
  // ctime, date(1) and git put the year last.
  [/^([a-z]{3} \d\d?) (\d\d?:\S+(?: [AP]M)?(?: \S+)??) (\d{4})\b/i, '$1 $3 $2'],
  [/\b[A-Z]{3,4}$/, (zone) => ZONES[zone] ?? zone],
  [/(?<=:\d\d),(?=\d)/, '.'],
  [/(?<=:\d\d(?:\.\d+)? ?)[-+]\d\d$/, '$&:00'],
  [/(?<=\d)(?:st|nd|rd|th)(?: of)?\b|,? at(?= \d)/gi, ''],
  [/(?<=\d) ?([ap])\.?m\b\.?/i, ' $1m'],
];

/** Other ways to write a day. */
const DAYS: Respelling[] = [
  [/^((?:19|20)\d\d)(\d\d)(\d\d)T?(\d\d)(\d\d)(\d\d)/, '$1-$2-$3T$4:$5:$6'],
  [/^((?:19|20)\d\d)(\d\d)(\d\d)$/, '$1-$2-$3'],
  [/^(\d{4})[/.:](\d\d?)[/.:](\d\d?)/, (_date, year, month, day) => iso(year, month, day)],
  [/^(\d\d?)\.(\d\d?)\.(\d{4}),?/, (_date, day, month, year) => iso(year, month, day)],
  [/^(\d\d?)[/-](\d\d?)[/-](\d{4}),?/, fromSlashes],
  [/^(\d\d?)\/([a-z]{3})\/(\d{4}):?/i, '$1 $2 $3 '],
  [/^(\d\d?)\.? (?:de )?(\p{L}+)\.? (?:de )?/u, inEnglish],
];

function respell(text: string, respellings: Respelling[]): string {
  return respellings.reduce(
    (current, [found, replacement]) => current.replace(found, replacement as string),
    text,
  );
}

/** Unix time in seconds, milliseconds, microseconds or nanoseconds. */
function fromUnixTime(number: number): number | undefined {
  if (!(number > 1e8 && number < 1e20)) return undefined;
  let time = number * 1000;
  while (time >= 1e14) time /= 1000;
  return Math.round(time);
}

/** Milliseconds since 1970, or undefined. A date with no zone is taken as UTC, and a number as Unix time. */
export function readDate(value: unknown): number | undefined {
  if (typeof value === 'number') return fromUnixTime(value);
  if (typeof value !== 'string' || value.length > 100) return undefined;
  if (PLAIN.test(value)) return Date.parse(value) || undefined;
  const unixTime = UNIX_TIME.exec(value.trim())?.[1];
  if (unixTime) return fromUnixTime(Number(unixTime));
  const trimmed = respell(collapseSpaces(value), TRIMMINGS);
  const text = USUAL.test(trimmed) ? trimmed : respell(trimmed, DAYS);
  const isIso = ISO.test(text);
  // Date.parse makes a date of almost anything.
  if (!isIso && !WITH_MONTH_NAME.test(text)) return undefined;
  const hasZone = /:\d\d.*(?:Z|[-+]\d\d:?\d\d|UTC?|GMT|[ECMP][SD]T)\b/i.test(text);
  const time = Date.parse(hasZone ? text : text + (/^\S+$/.test(text) && isIso ? 'Z' : ' GMT'));
  return Number.isNaN(time) ? undefined : time;
}

export function isoDate(value: unknown): string | null {
  const time = readDate(value);
  return time === undefined ? null : new Date(time).toISOString();
}
