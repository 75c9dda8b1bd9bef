import { compilePattern, type Pattern } from '../../python/regex.js';
import { compileSubstitution, type Substitution } from '../../python/substitute.js';
import { messageOf } from '../../runtime/errors.js';
import { Scanner } from '../../text/scanner.js';

export type Trait =
  | { kind: 'child-count' | 'attribute-count'; count: number }
  | { kind: 'nth'; step: number; offset: number; fromEnd: boolean; ofType: boolean }
  | { kind: 'type-matches'; pattern: Pattern }
  | { kind: 'not'; traits: Trait[] };

export type Comparison = { operator: '=~'; pattern: Pattern } | { operator: string; text: string };

export type Pipe =
  | { kind: 'collapsews' | 'tolower' | 'toupper' }
  | { kind: 'trim' | 'prepend' | 'append'; text: string }
  | { kind: 'filter'; pattern: Pattern }
  | { kind: 'replace'; substitution: Substitution };

/** A `subject` is an attribute's name, or a builtin such as `@text`. */
export interface Rule {
  tag: string;
  optional: boolean;
  greedy: boolean;
  traits: Trait[];
  tests: { subject: string; comparison?: Comparison; negated: boolean }[];
  captures: { subject: string; pipes: Pipe[]; name: string; optional: boolean }[];
  children: Rule[];
  nested: Rule[][];
}

const NAME = /[a-z_][\w-]*/iy;
const POSIX_CLASSES: Record<string, string> = {
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  blank: ' \\t',
  digit: '0-9',
  lower: 'a-z',
  punct: '!-/:-@\\[-`{-~',
  space: '\\s',
  upper: 'A-Z',
  word: '\\w',
  xdigit: '0-9a-fA-F',
};
const PERL_SPELLINGS: Record<string, string> = { '\\z': '\\Z', '\\h': '[ \\t]', '(?<': '(?P<' };

export function compileHext(source: string): Rule[] {
  const text = new Scanner(source);
  const row = readRow(text);
  if (!text.done || row.length === 0) text.fail('expected a rule such as <a href:link @text:title />');
  return row;
}

function skipBlanks(text: Scanner): void {
  while (text.match(/\s+|#[^\n]*/y));
}

function readRow(text: Scanner): Rule[] {
  const row: Rule[] = [];
  for (skipBlanks(text); text.sees('<') && !text.sees('</'); skipBlanks(text)) {
    row.push(text.nested(() => readRule(text)));
  }
  return row;
}

function readTag(text: Scanner): string {
  return text.skip('*')
    ? '*'
    : (text.match(NAME)?.[0].toLowerCase() ?? text.fail('expected a tag name or *'));
}

function readRule(text: Scanner): Rule {
  text.expect('<');
  const marks = text.match(/\?\+?|\+\??/y)?.[0] ?? '';
  const optional = marks.includes('?');
  const greedy = marks.includes('+');
  const tag = readTag(text);
  const rule: Rule = {
    tag,
    optional,
    greedy,
    traits: readTraits(text),
    tests: [],
    captures: [],
    children: [],
    nested: [],
  };
  for (skipBlanks(text); !text.sees('/') && !text.sees('>'); skipBlanks(text)) readTestOrCapture(text, rule);
  if (text.skip('/>')) return rule;
  text.expect('>', 'expected /> or >');
  for (rule.children = readRow(text); text.skip('{'); rule.children.push(...readRow(text))) {
    rule.nested.push(readRow(text));
    text.expect('}');
  }
  const start = text.offset;
  if (!text.skip('</') || readTag(text) !== tag || !text.match(/\s*>/y)) {
    text.fail(`expected </${tag}>; a rule with no children ends in />`, start);
  }
  return rule;
}

function parenthesised<T>(text: Scanner, read: () => T): T {
  if (!text.match(/\(\s*/y)) text.fail('expected (');
  const value = text.nested(read);
  if (!text.match(/\s*\)/y)) text.fail('expected )');
  return value;
}

function readTraits(text: Scanner): Trait[] {
  const traits: Trait[] = [];
  while (text.skip(':')) traits.push(...readTrait(text));
  return traits;
}

function readTrait(text: Scanner): Trait[] {
  const start = text.offset;
  const name = text.match(NAME)?.[0].toLowerCase() ?? '';
  if (name === 'empty') return [{ kind: 'child-count', count: 0 }];
  if (name === 'child-count' || name === 'attribute-count') {
    const count = parenthesised(text, () => text.match(/\d+/y)?.[0] ?? text.fail('expected a number'));
    return [{ kind: name, count: Number(count) }];
  }
  if (name === 'type-matches') return [{ kind: name, pattern: parenthesised(text, () => readRegex(text)) }];
  if (name === 'not') return [{ kind: name, traits: parenthesised(text, () => readTraits(text)) }];

  const [, position, among] = /^(nth|nth-last|first|last|only)-(child|of-type)$/.exec(name) ?? [];
  if (!position) return text.fail(`there is no trait :${name}`, start);
  const [step, offset] = position.startsWith('nth') ? parenthesised(text, () => readSeries(text)) : [0, 1];
  const ends = position === 'only' ? [false, true] : [position.endsWith('last')];
  return ends.map((fromEnd) => ({ kind: 'nth', step, offset, fromEnd, ofType: among === 'of-type' }));
}

function readSeries(text: Scanner): [step: number, offset: number] {
  if (text.skip('even')) return [2, 0];
  if (text.skip('odd')) return [2, 1];
  const series = text.match(/([-+]?)(\d*)n(?:\s*([-+])\s*(\d+))?/y);
  if (series) return [Number(`${series[1]}${series[2] || 1}`), Number(`${series[3] ?? ''}${series[4] ?? 0}`)];
  return [0, Number(text.match(/[-+]?\d+/y)?.[0] ?? text.fail('expected a number, an+b, even or odd'))];
}

function readTestOrCapture(text: Scanner, rule: Rule): void {
  const subject = text.match(/@(?:text|strip-tags|inner-html)\b/iy)?.[0] ?? text.match(NAME)?.[0];
  if (!subject) text.fail('expected an attribute, @text, @strip-tags, @inner-html or the end of the rule');
  if (text.skip(':')) {
    const pipes: Pipe[] = [];
    // A pipe's name may also name the capture, so a pipe is known by what follows it.
    for (
      let pipe;
      (pipe = text.match(/[\w-]+(?=[(:])/y)?.[0]);
      text.expect(':', 'expected :name after the pipe')
    ) {
      pipes.push(readPipe(text, pipe));
    }
    const name = text.match(/[\w-]+/y)?.[0] ?? readString(text, 'expected a name for the capture');
    rule.captures.push({ subject: subject.toLowerCase(), pipes, name, optional: text.skip('?') });
    return;
  }
  const operator = text.match(/==|=~|[$*^]?=/y)?.[0];
  let comparison: Comparison | undefined;
  if (operator === '=~') comparison = { operator, pattern: readRegex(text) };
  else if (operator) comparison = { operator, text: readString(text) };
  rule.tests.push({ subject: subject.toLowerCase(), comparison, negated: text.skip('!') });
}

function readPipe(text: Scanner, kind: string): Pipe {
  switch (kind) {
    case 'collapsews':
    case 'tolower':
    case 'toupper':
      return { kind };
    case 'trim':
    case 'prepend':
    case 'append':
      if (kind === 'trim' && !text.sees('(')) return { kind, text: ' \t\n\r\f\v' };
      return { kind, text: parenthesised(text, () => readString(text)) };
    case 'filter':
      return { kind, pattern: parenthesised(text, () => readRegex(text)) };
    case 'replace':
      return { kind, substitution: parenthesised(text, () => readReplacement(text)) };
    default:
      return text.fail(`there is no pipe :${kind}`, text.offset - kind.length);
  }
}

function readString(text: Scanner, otherwise: string = 'expected a quoted string'): string {
  const found = text.match(/(["'])((?:\\.|(?!\1)[^\\])*)\1/sy) ?? text.fail(otherwise);
  return (found[2] ?? '').replace(/\\(["'\\])/g, '$1');
}

/** hext uses Perl's regex syntax. A few constructs are rewritten, so that our Python regex parser can read it. */
function readRegex(text: Scanner): Pattern {
  const start = text.offset;
  const found = text.match(/([/"'])((?:\\.|(?!\1)[^\\])*)\1([ic]*)/sy) ?? text.fail('expected a /regex/');
  const source = (found[2] ?? '').replace(
    /\\.|\(\?<(?![=!])|\[:(\w+):\]/gs,
    (piece, posix: string) => POSIX_CLASSES[posix] ?? PERL_SPELLINGS[piece] ?? piece,
  );
  try {
    return compilePattern(source, found[3]?.includes('i') ? 'amsi' : 'ams');
  } catch (error) {
    return text.fail(`bad regex: ${messageOf(error).replace(/ \(at .*/, '')}`, start);
  }
}

function readReplacement(text: Scanner): Substitution {
  const pattern = readRegex(text);
  if (!text.match(/\s*,\s*/y)) text.fail('expected a comma and the replacement');
  const start = text.offset;
  const replacement = readString(text).replace(
    /\$(?:(\d+)|\{(\w+)\}|(&)|\$)/g,
    (_found, number, name, whole) => ((number ?? name ?? whole) ? `\\g<${number ?? name ?? 0}>` : '$'),
  );
  try {
    return compileSubstitution(pattern, replacement);
  } catch (error) {
    return text.fail(`bad replacement: ${messageOf(error).replace(/ \(at .*/, '')}`, start);
  }
}
