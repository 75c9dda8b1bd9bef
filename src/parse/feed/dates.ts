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
const ISO = /^\d{4}-\d\d-\d\d/;
const WITH_MONTH_NAME = /^(?:\d\d?[ -][a-z]{3,9}\.?[ -]|[a-z]{3,9}\.? \d\d?,? )(?:\d\d){1,2}\b/i;

/** Milliseconds since 1970, or undefined. A date with no zone is taken as UTC, and a number as Unix time. */
export function readDate(value: unknown): number | undefined {
  if (typeof value === 'number')
    return value > 1e8 && value < 1e14 ? value * (value < 1e11 ? 1000 : 1) : undefined;
  if (typeof value !== 'string' || value.length > 64) return undefined;
  const text = value
    .trim()
    .replace(/^\p{L}{2,9}\.?,\s*/u, '')
    .replace(/\b[A-Z]{3,4}$/, (zone) => ZONES[zone] ?? zone);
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
