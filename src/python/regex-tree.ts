export type Range = readonly [from: number, to: number];

/** `\d`, `\w`, `\s` and their upper-case opposites. */
export interface Shorthand {
  letter: string;
  ascii: boolean;
}

export type IgnoreCase = 'none' | 'ascii' | 'unicode';

export type RegexNode =
  | { kind: 'set'; ranges: Range[]; shorthands: Shorthand[]; negated: boolean; ignoreCase: IgnoreCase }
  | { kind: 'anchor'; source: string }
  | { kind: 'boundary'; negated: boolean; ascii: boolean }
  | { kind: 'sequence' | 'choice'; items: RegexNode[] }
  | { kind: 'group'; number: number; body: RegexNode }
  | { kind: 'atomic'; body: RegexNode }
  | { kind: 'look'; behind: boolean; negated: boolean; body: RegexNode }
  | { kind: 'repeat'; min: number; max: number; lazy: boolean; body: RegexNode }
  | { kind: 'reference'; number: number; group: RegexNode; ignoreCase: IgnoreCase };

function childrenOf(node: RegexNode): RegexNode[] {
  if ('items' in node) return node.items;
  return 'body' in node ? [node.body] : [];
}

export function descendants(node: RegexNode): RegexNode[] {
  return [node, ...childrenOf(node).flatMap(descendants)];
}

const widths = new WeakMap<RegexNode, Range>();

/** The least and the most characters that a node can match. */
export function widthOf(node: RegexNode): Range {
  const width = widths.get(node) ?? measure(node);
  widths.set(node, width);
  return width;
}

function measure(node: RegexNode): Range {
  switch (node.kind) {
    case 'set':
      return [1, 1];
    case 'sequence':
      return node.items.map(widthOf).reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);
    case 'choice':
      return node.items.map(widthOf).reduce((a, b) => [Math.min(a[0], b[0]), Math.max(a[1], b[1])]);
    case 'repeat': {
      const [least, most] = widthOf(node.body);
      return [least * node.min, most === 0 || node.max === 0 ? 0 : most * node.max];
    }
    case 'group':
    case 'atomic':
      return widthOf(node.body);
    case 'reference':
      return widthOf(node.group);
    default:
      return [0, 0];
  }
}

export function canBeEmpty(node: RegexNode): boolean {
  return widthOf(node)[0] === 0;
}

/** Whether a node may try an empty match before a longer one. Python and JavaScript then give different results. */
export function triesEmptyFirst(node: RegexNode): boolean {
  if (!canBeEmpty(node) || widthOf(node)[1] === 0) return false;
  if (node.kind === 'repeat' && node.lazy) return true;
  if (node.kind === 'choice' && node.items.slice(0, -1).some(canBeEmpty)) return true;
  return childrenOf(node).some(triesEmptyFirst);
}

/** The groups that hold a value after every match of a node. */
export function certainGroups(node: RegexNode): number[] {
  const optional =
    node.kind === 'choice' ||
    (node.kind === 'repeat' && node.min === 0) ||
    (node.kind === 'look' && node.negated);
  if (optional) return [];
  return [...(node.kind === 'group' ? [node.number] : []), ...childrenOf(node).flatMap(certainGroups)];
}

/** Groups that an iteration of a loop can skip. Python keeps the earlier iteration's value, JavaScript clears it. */
export function unsteadyGroups(tree: RegexNode): number[] {
  return descendants(tree).flatMap((loop) => {
    if (loop.kind !== 'repeat' || loop.max < 2) return [];
    const steady = canBeEmpty(loop.body) ? [] : certainGroups(loop.body);
    return descendants(loop.body).flatMap((node) =>
      node.kind === 'group' && !steady.includes(node.number) ? [node.number] : [],
    );
  });
}
