import type { IgnoreCase, Range, RegexNode, Shorthand } from './regex-tree.js';

const ASCII_CLASSES: Record<string, string> = { d: '0-9', w: 'A-Za-z0-9_', s: ' \\t-\\r' };
const UNICODE_CLASSES: Record<string, string> = {
  d: '\\p{Nd}',
  w: '\\p{L}\\p{N}_',
  s: '\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000',
};

/** Letters that Python takes as equal although plain case mapping does not lead from each to the others. */
const CASE_FAMILIES = [
  'iIıİ', 'sSſ', 'kK\u212a', 'åÅ\u212b', 'ßẞ', 'µμΜ', 'σςΣ', 'ωΩ\u2126', 'βϐΒ', 'εϵΕ', 'θϑΘϴ', 'κϰΚ', 'πϖΠ',
  'ρϱΡ', 'φϕΦ', 'ιΙ\u0345\u1fbe', 'ǆǅǄ', 'ǉǈǇ', 'ǌǋǊ', 'ǳǲǱ',
]; // prettier-ignore
const LAST_CASED_LETTER = 0x1e943;

/** What goes between the brackets of a JavaScript class. */
export function classMembers({ letter, ascii }: Shorthand): string {
  return (ascii ? ASCII_CLASSES : UNICODE_CLASSES)[letter.toLowerCase()] ?? '';
}

function otherCases(ranges: Range[], ignoreCase: IgnoreCase): Range[] {
  const found = new Set<number>();
  const last = ignoreCase === 'ascii' ? 0x7f : LAST_CASED_LETTER;
  for (const [from, to] of ranges) {
    for (let code = from; code <= Math.min(to, last); code++) {
      const letter = String.fromCodePoint(code);
      const cases = [letter.toLowerCase(), letter.toUpperCase()];
      if (cases[0] === cases[1]) continue;
      const family = ignoreCase === 'unicode' && CASE_FAMILIES.find((letters) => letters.includes(letter));
      for (const other of family || cases) {
        const otherCode = other.codePointAt(0) ?? 0;
        if (other === String.fromCodePoint(otherCode) && (otherCode < from || otherCode > to))
          found.add(otherCode);
      }
    }
  }
  return [...found].map((code) => [code, code]);
}

function literal(code: number): string {
  const character = String.fromCodePoint(code);
  return /[a-z ]/i.test(character) ? character : `\\u{${code.toString(16)}}`;
}

/** The JavaScript pattern for one character of a set. Node.js 20 has no `(?i:…)`, so the other cases are listed. */
export function setSource(set: RegexNode & { kind: 'set' }): string {
  const ranges =
    set.ignoreCase === 'none' ? set.ranges : [...set.ranges, ...otherCases(set.ranges, set.ignoreCase)];
  const isOpposite = ({ letter }: Shorthand): boolean => letter < 'a';
  const members =
    ranges.map(([from, to]) => (from === to ? literal(from) : `${literal(from)}-${literal(to)}`)).join('') +
    set.shorthands.map((shorthand) => (isOpposite(shorthand) ? '' : classMembers(shorthand))).join('');
  const opposites = set.shorthands.filter(isOpposite).map((shorthand) => `[^${classMembers(shorthand)}]`);
  if (opposites.length === 0) return `[${set.negated ? '^' : ''}${members}]`;
  if (opposites.length === 1 && !members && !set.negated) return opposites.join('');
  // A look-ahead, because overlapping alternatives inside a loop would backtrack without end.
  return `(?:(?${set.negated ? '!' : '='}${[`[${members}]`, ...opposites].join('|')})[^])`;
}
