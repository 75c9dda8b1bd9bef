/** What Python's dates can do in a format string, for dates that are ISO 8601 text. */

const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d))?|$)/;
const ATTRIBUTES = ['year', 'month', 'day', 'hour', 'minute', 'second'];
const CODE = /%(-?)(.?)/gs;

/** The date and time as they were written, stored as if they were UTC, so that no time zone shifts them. */
type WallTime = Date;

const named = (options: Intl.DateTimeFormatOptions) => (time: WallTime) =>
  time.toLocaleDateString('en-US', { ...options, timeZone: 'UTC' });
const digits = (from: number, to: number) => (time: WallTime) => time.toISOString().slice(from, to);

const CODES: Record<string, (time: WallTime) => string> = {
  Y: digits(0, 4),
  y: digits(2, 4),
  m: digits(5, 7),
  d: digits(8, 10),
  F: digits(0, 10),
  H: digits(11, 13),
  M: digits(14, 16),
  S: digits(17, 19),
  T: digits(11, 19),
  I: (time) => String(time.getUTCHours() % 12 || 12).padStart(2, '0'),
  p: (time) => (time.getUTCHours() < 12 ? 'AM' : 'PM'),
  a: named({ weekday: 'short' }),
  A: named({ weekday: 'long' }),
  b: named({ month: 'short' }),
  B: named({ month: 'long' }),
  '%': () => '%',
};

function partsOf(text: string): number[] | undefined {
  return ISO_DATE.exec(text)
    ?.slice(1)
    .map((part) => Number(part ?? 0));
}

export function dateAttribute(text: string, name: string): number | undefined {
  return partsOf(text)?.[ATTRIBUTES.indexOf(name)];
}

/** Whether a specification is one for `strftime`. Throws if it is, but has a code that we lack. */
export function isDateSpec(spec: string): boolean {
  if (!/%-?[a-z]/i.test(spec)) return false;
  for (const [code, , letter = ''] of spec.matchAll(CODE)) {
    if (!CODES[letter])
      throw new Error(`the date code ${code} is not one of %${Object.keys(CODES).join(' %')}`);
  }
  return true;
}

export function formatDate(value: unknown, spec: string): string {
  const [year, month = 1, ...rest] = (typeof value === 'string' && partsOf(value)) || [];
  if (year === undefined) throw new Error(`":${spec}" needs a date such as 2024-01-31`);
  const time = new Date(Date.UTC(year, month - 1, ...rest));
  return spec.replace(CODE, (_code, unpadded: string, letter: string) => {
    const text = CODES[letter]?.(time) ?? '';
    return unpadded ? text.replace(/^0(?=\d$)/, '') : text;
  });
}
