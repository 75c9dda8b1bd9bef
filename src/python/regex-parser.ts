import { Scanner } from '../text/scanner.js';
import { type IgnoreCase, type Range, type RegexNode, type Shorthand, widthOf } from './regex-tree.js';

export interface ParsedRegex {
  tree: RegexNode;
  groupCount: number;
  names: Map<string, number>;
}

export const CONTROL_ESCAPES: Record<string, number> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };
const HEX_ESCAPES: Record<string, RegExp> = { x: /[\da-f]{2}/iy, u: /[\da-f]{4}/iy, U: /[\da-f]{8}/iy };
const NEWLINE: Range = [10, 10];

/** Reads a regular expression as Python 3.11 does. */
export function parseRegex(source: string, flags: string): ParsedRegex {
  return new RegexParser(source, flags).parse();
}

class RegexParser {
  private readonly text: Scanner;
  private readonly names = new Map<string, number>();
  private readonly closedGroups = new Map<number, RegexNode>();
  private groupCount = 0;

  constructor(
    source: string,
    private flags: string,
  ) {
    this.text = new Scanner(source);
  }

  parse(): ParsedRegex {
    for (let found; (found = this.text.match(/\(\?([aimsux]+)\)/y)); this.skipComments())
      this.flags += found[1];
    const tree = this.choice();
    if (!this.text.done) this.text.fail('unbalanced ")"; write \\) for the character');
    return { tree, groupCount: this.groupCount, names: this.names };
  }

  private get ascii(): boolean {
    return this.flags.lastIndexOf('a') > this.flags.lastIndexOf('u');
  }

  private get ignoreCase(): IgnoreCase {
    if (!this.flags.includes('i')) return 'none';
    return this.ascii ? 'ascii' : 'unicode';
  }

  private skipComments(): void {
    const comment = this.flags.includes('x') ? /[ \t-\r]+|#[^\n]*|\(\?#[^)]*\)/y : /\(\?#[^)]*\)/y;
    while (this.text.match(comment));
  }

  private choice(): RegexNode {
    const first = this.sequence();
    const items = [first];
    while (this.text.skip('|')) items.push(this.sequence());
    return items.length === 1 ? first : { kind: 'choice', items };
  }

  private sequence(): RegexNode {
    const items: RegexNode[] = [];
    for (this.skipComments(); !this.text.done && !this.text.sees('|') && !this.text.sees(')');) {
      const start = this.text.offset;
      if (this.quantifier()) this.text.fail('nothing to repeat; put \\ before it for the character', start);
      const atom = this.atom();
      this.skipComments();
      items.push(atom.kind === 'anchor' || atom.kind === 'boundary' ? atom : this.repeated(atom));
      this.skipComments();
    }
    return { kind: 'sequence', items };
  }

  private quantifier(): Range | undefined {
    if (this.text.skip('*')) return [0, Infinity];
    if (this.text.skip('+')) return [1, Infinity];
    if (this.text.skip('?')) return [0, 1];
    const found = this.text.match(/\{(?:(\d+)|(\d*),(\d*))\}/y);
    if (!found) return undefined;
    const min = Number(found[1] ?? found[2]);
    const max = Number(found[1] ?? (found[3] || Infinity));
    if (min > max) this.text.fail('the least number of repeats is above the most');
    if ((max === Infinity ? min : max) >= 2 ** 31) this.text.fail('the number of repeats is too large');
    return [min, max];
  }

  private repeated(body: RegexNode): RegexNode {
    const bounds = this.quantifier();
    if (!bounds) return body;
    const repeat = {
      kind: 'repeat',
      min: bounds[0],
      max: bounds[1],
      lazy: this.text.skip('?'),
      body,
    } as const;
    if (repeat.lazy || !this.text.skip('+')) return repeat;
    // Python never backtracks into a finished iteration of a possessive loop.
    return {
      kind: 'atomic',
      body: { ...repeat, body: body.kind === 'set' ? body : { kind: 'atomic', body } },
    };
  }

  private atom(): RegexNode {
    const multiline = this.flags.includes('m');
    const character = this.text.character('the pattern ends too soon');
    switch (character) {
      case '(':
        return this.text.nested(() => this.group());
      case '[':
        return this.characterClass();
      case '.':
        return this.set(this.flags.includes('s') ? [] : [NEWLINE], [], true);
      case '^':
        return { kind: 'anchor', source: multiline ? '(?<=^|\\n)' : '^' };
      case '$':
        return { kind: 'anchor', source: multiline ? '(?=\\n|$)' : '(?=\\n?$)' };
      case '\\':
        return this.escape();
      default:
        return this.single(character.codePointAt(0) ?? 0);
    }
  }

  private set(ranges: Range[], shorthands: Shorthand[], negated: boolean): RegexNode {
    return { kind: 'set', ranges, shorthands, negated, ignoreCase: this.ignoreCase };
  }

  private single(member: number | Shorthand): RegexNode {
    return typeof member === 'number'
      ? this.set([[member, member]], [], false)
      : this.set([], [member], false);
  }

  private escape(): RegexNode {
    if (this.text.skip('A')) return { kind: 'anchor', source: '^' };
    if (this.text.skip('Z')) return { kind: 'anchor', source: '$' };
    const boundary = this.text.match(/[bB]/y);
    if (boundary) return { kind: 'boundary', negated: boundary[0] === 'B', ascii: this.ascii };
    const number = this.text.match(/(?![0-7]{3})[1-9]\d?/y);
    return number ? this.reference(Number(number[0]), number[0]) : this.single(this.escapedMember());
  }

  private escapedMember(): number | Shorthand {
    const start = this.text.offset - 1;
    const octal = this.text.match(/[0-7]{1,3}/y)?.[0];
    if (octal)
      return parseInt(octal, 8) < 256
        ? parseInt(octal, 8)
        : this.text.fail('octal escape above \\377', start);
    const letter = this.text.character('the pattern ends in a lone \\');
    if ('dDwWsS'.includes(letter)) return { letter, ascii: this.ascii };
    const digits = HEX_ESCAPES[letter];
    if (digits) {
      const code = parseInt(this.text.match(digits)?.[0] ?? '', 16);
      return code <= 0x10ffff ? code : this.text.fail(`incomplete or too large \\${letter} escape`, start);
    }
    if (letter === 'N') this.text.fail('\\N{name} is not supported; write the character itself', start);
    const control = CONTROL_ESCAPES[letter];
    if (!control && /[a-z\d]/i.test(letter)) this.text.fail(`Python has no escape \\${letter}`, start);
    return control ?? letter.codePointAt(0) ?? 0;
  }

  private reference(number: number | undefined, name: string): RegexNode {
    const group = number === undefined ? undefined : this.closedGroups.get(number);
    if (!group || !number) return this.text.fail(`no group ${name} is closed before this reference`);
    return { kind: 'reference', number, group, ignoreCase: this.ignoreCase };
  }

  private characterClass(): RegexNode {
    const start = this.text.offset - 1;
    const negated = this.text.skip('^');
    const ranges: Range[] = [];
    const shorthands: Shorthand[] = [];
    const member = (): number | Shorthand => {
      if (this.text.done) this.text.fail('"[" is never closed; write \\[ for the character', start);
      return this.text.skip('\\') ? this.escapedMember() : (this.text.character('').codePointAt(0) ?? 0);
    };
    do {
      const from = member();
      const to = this.text.match(/-(?!\])/y) ? member() : from;
      if (typeof from === 'number' && typeof to === 'number' && from <= to) ranges.push([from, to]);
      else if (from === to && typeof from !== 'number') shorthands.push(from);
      else this.text.fail('bad character range; put "-" last for the character');
    } while (!this.text.skip(']'));
    return this.set(ranges, shorthands, negated);
  }

  private group(): RegexNode {
    const start = this.text.offset - 1;
    const body = (): RegexNode => {
      const inside = this.choice();
      if (!this.text.skip(')')) this.text.fail('"(" is never closed; write \\( for the character', start);
      return inside;
    };
    const name = this.text.match(/\?P<([\p{ID_Start}_]\p{ID_Continue}*)>/uy)?.[1];
    if (name !== undefined || !this.text.skip('?')) return this.capture(name, body);
    if (this.text.skip('>')) return { kind: 'atomic', body: body() };
    const referred = this.text.match(/P=([^)]+)\)/y)?.[1];
    if (referred) return this.reference(this.names.get(referred), referred);
    const look = this.text.match(/<?[=!]/y)?.[0];
    if (look) {
      const node = {
        kind: 'look',
        behind: look.length > 1,
        negated: look.endsWith('!'),
        body: body(),
      } as const;
      const [least, most] = widthOf(node.body);
      if (node.behind && least !== most) this.text.fail('a look-behind must have a fixed length', start);
      return node;
    }
    const scoped = this.text.match(/([aimsux]*)(?:-([imsx]+))?:/y);
    if (!scoped) return this.text.fail(this.groupMistake(), start);
    const outer = this.flags;
    this.flags = (outer + scoped[1]).replace(/./g, (flag) => (scoped[2]?.includes(flag) ? '' : flag));
    const inside = body();
    this.flags = outer;
    return inside;
  }

  private capture(name: string | undefined, body: () => RegexNode): RegexNode {
    const number = ++this.groupCount;
    if (name !== undefined) {
      if (this.names.has(name)) this.text.fail(`the group name ${name} is used twice`);
      this.names.set(name, number);
    }
    const group: RegexNode = { kind: 'group', number, body: body() };
    this.closedGroups.set(number, group);
    return group;
  }

  private groupMistake(): string {
    if (this.text.sees('(')) return 'conditional groups are not supported; write the two cases with |';
    if (this.text.sees('<')) return 'Python writes a named group as (?P<name>…)';
    if (this.text.match(/[aimsux]+\)/y)) return 'flags such as (?i) must come first; or use (?i:…)';
    return 'unknown kind of group';
  }
}
