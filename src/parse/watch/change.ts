import { diffWords } from 'diff';

/** Up to this length, a post can show both the old text and the new. */
const SHORT = 100;
/** If the added lines together are longer than this, only the changed words are shown. */
const LONG_LINES = 250;
const DIFF_LIMITS = { maxEditLength: 500, timeout: 1000 };
const NUMBER = /-?\d(?:[\d.,'’]|\s(?=\d{3}\b))*/g;

/** The lines of a text that the other lacks, wherever they stand. */
function linesMissingFrom(text: string, other: string): string[] {
  const counts = new Map<string, number>();
  for (const line of other.split('\n')) counts.set(line, (counts.get(line) ?? 0) + 1);
  return text.split('\n').filter((line) => {
    const left = counts.get(line) ?? 0;
    counts.set(line, left - 1);
    return left <= 0 && line;
  });
}

/** Lines that only moved are no change. */
export function isSameText(a: string, b: string): boolean {
  return a === b || (a.length === b.length && linesMissingFrom(a, b).length === 0);
}

const inOneLine = (text: string): string => text.replaceAll('\n', ' | ') || '(nothing)';

/** A short text shows the new and the old. A long one shows what was added, or else what went. */
export function describeChange(old: string, now: string): string {
  if (old.length <= SHORT && now.length <= SHORT) return `${inOneLine(now)} (was ${inOneLine(old)})`;
  let added = linesMissingFrom(now, old);
  let removed = linesMissingFrom(old, now);
  const words =
    added.join('').length > LONG_LINES &&
    removed.length > 0 &&
    diffWords(removed.join('\n'), added.join('\n'), DIFF_LIMITS);
  if (words) {
    added = words.flatMap((part) => (part.added && part.value.trim()) || []);
    removed = words.flatMap((part) => (part.removed && part.value.trim()) || []);
  }
  return added.length > 0
    ? `Added: ${inOneLine(added.join('\n'))}`
    : `Removed: ${inOneLine(removed.join('\n'))}`;
}

/** The number in a text such as `$1,299.00` or `1.299,00 €`. Null unless there is exactly one. */
export function numberIn(text: string): number | null {
  const [found, another] = text.match(NUMBER) ?? [];
  if (!found || another) return null;
  const digits = found.replace(/[\s'’]|[.,]$/g, '');
  const hasDecimalComma = /^-?(?:\d+|\d{1,3}(?:\.\d{3})+),(?:\d\d?|\d{4,})$|\.\d{3},|^-?0,/.test(digits);
  const hasGroupingPoints =
    /^-?[1-9]\d{0,2}(?:\.\d{3})+$/.test(digits) && (/€/.test(text) || /\..*\./.test(digits));
  const number = Number(
    hasDecimalComma || hasGroupingPoints
      ? digits.replaceAll('.', '').replace(',', '.')
      : digits.replaceAll(',', ''),
  );
  return Number.isFinite(number) ? number : null;
}
