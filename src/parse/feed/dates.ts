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

/** Other ways to write a day, in a spelling that `Date.parse` knows. In 03/04/2020, nobody can tell day from month. */
function respell(text: string): string {
  const iso = (year: string, month: string, day: string): string =>
    `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  return text
    .replace(/^(\d{4})[/.](\d\d?)[/.](\d\d?)/, (_date, year, month, day) => iso(year, month, day))
    .replace(/^(\d\d?)\.(\d\d?)\.(\d{4}),?/, (_date, day, month, year) => iso(year, month, day))
    .replace(/^(\d\d?)\.? (?:de )?(\p{L}+)\.? (?:de )?/u, (date, day, month) => {
      const english = englishMonth(month);
      return english ? `${day} ${english} ` : date;
    });
}

/** Milliseconds since 1970, or undefined. A date with no zone is taken as UTC, and a number as Unix time. */
export function readDate(value: unknown): number | undefined {
  if (typeof value === 'number')
    return value > 1e8 && value < 1e14 ? value * (value < 1e11 ? 1000 : 1) : undefined;
  if (typeof value !== 'string' || value.length > 64) return undefined;
  if (/^\d{10}(?:\d{3}|\.\d+)?$/.test(value)) return readDate(Number(value));
  const given = value
    .trim()
    .replace(/^\p{L}{2,9}\.?,\s*/u, '')
    .replace(/\b[A-Z]{3,4}$/, (zone) => ZONES[zone] ?? zone);
  const text = USUAL.test(given) ? given : respell(given);
  const isIso = ISO.test(text);
  // Date.parse makes a date of almost anything.
  if (!isIso && !WITH_MONTH_NAME.test(text)) return undefined;
  const hasZone = /:\d\d.*(?:Z|[-+]\d\d:?\d\d|UTC?|GMT|[ECMP][SD]T)\b/i.test(text);
  const time = Date.parse(hasZone ? text : text + (isIso ? 'Z' : ' GMT'));
  return Number.isNaN(time) ? undefined : time;
}

export function isoDate(value: unknown): string | null {
  const time = readDate(value);
  return time === undefined ? null : new Date(time).toISOString();
}
