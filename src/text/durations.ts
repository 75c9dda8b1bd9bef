import { DAY, HOUR, MINUTE, SECOND } from './units.js';

const UNITS: [spellings: RegExp, length: number][] = [
  [/^(?:ms|milliseconds?)$/i, 1],
  [/^(?:s|secs?|seconds?)$/i, SECOND],
  // A capital M often means months.
  [/^(?:m|[Mm]in(?:ute)?s?)$/, MINUTE],
  [/^(?:h|hrs?|hours?)$/i, HOUR],
  [/^(?:d|days?)$/i, DAY],
  [/^(?:w|weeks?)$/i, 7 * DAY],
  [/^(?:y|years?)$/i, 365 * DAY],
];

/** `30s`, `1h30m` or `5 minutes`, in milliseconds. */
export function readDuration(text: string): number | undefined {
  if (text === '0') return 0;
  const parts = [...text.matchAll(/(\d+(?:\.\d+)?|\.\d+) ?([a-z]+) ?/giy)];
  if (parts.length === 0 || parts.map(([whole]) => whole).join('') !== text) return undefined;
  let total = 0;
  for (const [, number, unit = ''] of parts) {
    const length = UNITS.find(([spellings]) => spellings.test(unit))?.[1];
    if (length === undefined) return undefined;
    total += Number(number) * length;
  }
  return total;
}
