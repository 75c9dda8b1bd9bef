import {
  isCollection,
  isMap,
  isPair,
  isScalar,
  type Node,
  type Pair,
  parseDocument,
  stringify,
  type YAMLMap,
} from 'yaml';
import { YAML_OPTIONS } from '../config/load/yaml.js';
import { UserError } from '../runtime/errors.js';

/** Edits YAML as text, by splicing at the places that the parser reports, so that all else stays byte for byte. */

const startOf = (node: unknown): number => (node as Node | undefined)?.range?.[0] ?? 0;
const lineStart = (text: string, offset: number): number => text.lastIndexOf('\n', offset - 1) + 1;
const columnOf = (text: string, offset: number): number => offset - lineStart(text, offset);
const splice = (text: string, from: number, to: number, added: string = ''): string =>
  text.slice(0, from) + added + text.slice(to);

/** Where a node's last value ends. A block's own range takes in the comments after it. */
function endOf(node: unknown): number {
  if (isPair(node))
    return Math.max(
      endOf(node.key),
      isScalar(node.value) && node.value.source === '' && node.value.type === 'PLAIN' ? 0 : endOf(node.value),
    );
  return isCollection(node) && !node.flow
    ? endOf(node.items.at(-1))
    : ((node as Node | null)?.range?.[1] ?? 0);
}

function nextLineStart(text: string, offset: number): number {
  return text.indexOf('\n', offset - 1) + 1 || text.length;
}

function pairNamed(map: YAMLMap, key: string | undefined): Pair | undefined {
  return map.items.find((pair) => isScalar(pair.key) && pair.key.value === key);
}

function rootOf(text: string): YAMLMap {
  const { contents } = parseDocument(text, YAML_OPTIONS);
  if (isMap(contents)) return contents;
  throw new UserError('The config holds no settings; `feedcrier init` writes a starter config', 2);
}

/** Keys to add. A Map among the values is merged into the map of that key, if there is one. */
export type Additions = Map<string, unknown>;

interface Splice {
  from: number;
  to: number;
  text: string;
}

function blockAt(text: string, after: number, column: number, step: number, additions: Additions): Splice {
  const block = stringify(additions, { indent: step, lineWidth: 0, compat: 'yaml-1.1' });
  const at = nextLineStart(text, after);
  const lineEnd = text[at - 2] === '\r' ? '\r\n' : '\n';
  return { from: at, to: at, text: block.replace(/^(?=.)/gm, ' '.repeat(column)).replaceAll('\n', lineEnd) };
}

function inlineAt(map: YAMLMap, additions: Additions): Splice {
  const asObjects = (_key: string, value: unknown): unknown =>
    value instanceof Map ? Object.fromEntries(value) : value;
  const inline = JSON.stringify(additions, asObjects, 1).slice(1, -1).replace(/\n\s*/g, ' ').trim();
  const last = map.items.at(-1);
  const at = last ? endOf(last) : startOf(map) + 1;
  return { from: at, to: at, text: last ? `, ${inline}` : inline };
}

/** `step` is how far the file indents. */
function splicesIn(text: string, map: YAMLMap, additions: Additions, step: number): Splice[] {
  const pairs = new Map(map.items.map((pair) => [isScalar(pair.key) && pair.key.value, pair]));
  const missing = new Map([...additions].filter(([key]) => !pairs.has(key)));
  const splices = [...additions].flatMap(([key, inner]) => {
    const pair = pairs.get(key);
    return pair && inner instanceof Map ? splicesBelow(text, pair, map, inner as Additions, step) : [];
  });
  if (missing.size === 0) return splices;
  const column = columnOf(text, startOf(map.items[0]?.key));
  return [...splices, map.flow ? inlineAt(map, missing) : blockAt(text, endOf(map), column, step, missing)];
}

/** The splices that add keys under one pair. None if its value is an alias. */
function splicesBelow(
  text: string,
  { key, value }: Pair,
  parent: YAMLMap,
  additions: Additions,
  step: number,
): Splice[] {
  const column = columnOf(text, startOf(key));
  const isEmpty = isMap(value) ? value.items.length === 0 : isScalar(value);
  if (isEmpty && !parent.flow) {
    const removal = { from: startOf(value), to: endOf(value), text: '' };
    return [removal, blockAt(text, endOf(key), column + step, step, additions)];
  }
  if (!isMap(value)) return [];
  const innerStep = value.flow ? step : Math.max(columnOf(text, startOf(value.items[0]?.key)) - column, 1);
  return splicesIn(text, value, additions, innerStep);
}

/** Adds what it can, in one pass. The caller checks what came of it. */
export function addToYaml(given: string, additions: Additions): string {
  const root = rootOf(given);
  const lineEnd = given.includes('\r\n') ? '\r\n' : '\n';
  const text = root.flow || given.endsWith('\n') ? given : given + lineEnd;
  let edited = '';
  let copied = 0;
  for (const { from, to, text: added } of splicesIn(text, root, additions, 2).sort(
    (a, b) => a.from - b.from,
  )) {
    edited += text.slice(copied, from) + added;
    copied = to;
  }
  return edited + given.slice(copied);
}

/** Changes nothing if the key is not written at that path. */
export function removeFromMap(text: string, path: string[]): string {
  let map: unknown = rootOf(text);
  for (const key of path.slice(0, -1)) map = isMap(map) ? pairNamed(map, key)?.value : undefined;
  const pair = isMap(map) ? pairNamed(map, path.at(-1)) : undefined;
  if (!isMap(map) || !pair) return text;
  if (!map.flow) return splice(text, lineStart(text, startOf(pair.key)), nextLineStart(text, endOf(pair)));
  const index = map.items.indexOf(pair);
  const previous = map.items[index - 1];
  const next = map.items[index + 1];
  if (next) return splice(text, startOf(pair.key), startOf(next.key));
  return previous ? splice(text, endOf(previous), endOf(pair)) : splice(text, startOf(map), endOf(map), '{}');
}
