import { classMembers, setSource } from './character-sets.js';
import { parseRegex } from './regex-parser.js';
import {
  canBeEmpty,
  certainGroups,
  descendants,
  type RegexNode,
  triesEmptyFirst,
  unsteadyGroups,
} from './regex-tree.js';

/** A Python regular expression, translated. Plain data, so that it can cross to a worker thread. */
export interface Pattern {
  source: string;
  /** Has the `g` flag; use it through `search`. */
  regex: RegExp;
  /** For each of Python's group numbers, the number in `regex`, which has helper groups too. */
  slots: number[];
  names: Record<string, number>;
  /** Groups whose value could differ from Python's, and that must therefore not be read. */
  unsteady: number[];
  triesEmptyFirst: boolean;
}

export function compilePattern(source: string, flags: string = ''): Pattern {
  const { tree, names } = parseRegex(source, flags);
  const writer = new RegexWriter();
  const translated = writer.write(tree, new Set(), false);
  return {
    source,
    regex: new RegExp(translated, needsCaseFlag(tree) ? 'giu' : 'gu'),
    slots: writer.slots,
    names: Object.fromEntries(names),
    unsteady: unsteadyGroups(tree),
    triesEmptyFirst: triesEmptyFirst(tree),
  };
}

export function search(pattern: Pattern, text: string, from: number = 0): RegExpExecArray | null {
  pattern.regex.lastIndex = from;
  const found = pattern.regex.exec(text);
  // V8 can find an empty match between the two halves of one character.
  const splitsCharacter = found && found.index > 0 && (text.codePointAt(found.index - 1) ?? 0) > 0xffff;
  return splitsCharacter ? search(pattern, text, found.index + 1) : found;
}

export function groupText(pattern: Pattern, match: RegExpExecArray, group: number): string | undefined {
  return match[pattern.slots[group] ?? -1];
}

export function assertReadable(pattern: Pattern, group: number): void {
  if (!pattern.unsteady.includes(group)) return;
  throw new Error(
    `group ${group} is in a loop that can skip it or match nothing, where its value would differ from Python's; ` +
      'put the group around the whole loop',
  );
}

/**
 * A back-reference cannot list both letter cases as a set can, so it needs JavaScript's `i` flag on the whole
 * pattern.
 */
function needsCaseFlag(tree: RegexNode): boolean {
  const nodes = descendants(tree);
  if (!nodes.some((node) => node.kind === 'reference' && node.ignoreCase !== 'none')) return false;
  if (nodes.every((node) => !('ignoreCase' in node) || node.ignoreCase === 'unicode')) return true;
  throw new Error('a back-reference that ignores case needs (?i) for the whole pattern, without (?a)');
}

function isWordLetter(node: RegexNode | undefined): boolean {
  if (node?.kind !== 'set' || node.negated || node.shorthands.length > 0) return false;
  return node.ranges.every(([from, to]) => from === to && /\w/.test(String.fromCodePoint(from)));
}

class RegexWriter {
  readonly slots = [0];
  private slotCount = 0;

  /** `filled` holds the groups that surely have a value by now; `behind` is true inside a look-behind. */
  write(node: RegexNode, filled: ReadonlySet<number>, behind: boolean): string {
    switch (node.kind) {
      case 'set':
        return setSource(node);
      case 'anchor':
        return node.source;
      case 'boundary':
        return this.boundary(node);
      case 'sequence':
        return this.sequence(node.items, filled, behind);
      case 'choice':
        return `(?:${node.items.map((item) => this.write(item, filled, behind)).join('|')})`;
      case 'group':
        this.slots[node.number] = ++this.slotCount;
        return `(${this.write(node.body, filled, behind)})`;
      case 'atomic': {
        // A look-behind has a fixed length, so backtracking changes nothing and the group need not be atomic.
        if (behind) return this.write(node.body, filled, behind);
        const slot = ++this.slotCount;
        return `(?=(${this.write(node.body, filled, behind)}))(?:\\${slot})`;
      }
      case 'look':
        return `(?${node.behind ? '<' : ''}${node.negated ? '!' : '='}${this.write(node.body, filled, node.behind)})`;
      case 'repeat':
        return this.repeat(node, `(?:${this.write(node.body, filled, behind)})`);
      case 'reference':
        // Python fails on a group with no value, where JavaScript matches.
        if (filled.has(node.number)) return `(?:\\${this.slots[node.number]})`;
        throw new Error(
          `a back-reference to group ${node.number}, which may not have matched, is not supported`,
        );
    }
  }

  private sequence(items: RegexNode[], before: ReadonlySet<number>, behind: boolean): string {
    const filled = new Set(before);
    const parts = items.map((item, index) => {
      if (item.kind === 'boundary') return this.boundary(item, items[index - 1], items[index + 1]);
      const part = this.write(item, filled, behind);
      const groups = certainGroups(item);
      const unsteady = groups.length > 0 ? unsteadyGroups(item) : [];
      for (const group of groups) if (!unsteady.includes(group)) filled.add(group);
      return part;
    });
    return parts.join('');
  }

  private boundary(node: RegexNode & { kind: 'boundary' }, previous?: RegexNode, next?: RegexNode): string {
    const word = `[${classMembers({ letter: 'w', ascii: node.ascii })}]`;
    if (node.negated) return `(?!^$)(?:(?<=${word})(?=${word})|(?<!${word})(?!${word}))`;
    // Unicode classes are slow to compile, and next to a letter one of the four look-arounds is enough.
    if (isWordLetter(next)) return `(?<!${word})`;
    if (isWordLetter(previous)) return `(?!${word})`;
    return `(?:(?<=${word})(?!${word})|(?<!${word})(?=${word}))`;
  }

  private repeat({ min, max, lazy, body }: RegexNode & { kind: 'repeat' }, source: string): string {
    // JavaScript rejects an optional iteration that matches nothing, where Python accepts it.
    if (min === 0 && max === 1 && canBeEmpty(body)) return lazy ? `(?:|${source})` : `(?:${source}|)`;
    if (max > min && triesEmptyFirst(body)) {
      throw new Error('a loop around something that first tries to match nothing is not supported');
    }
    return `${source}{${min},${max === Infinity ? '' : max}}${lazy ? '?' : ''}`;
  }
}
