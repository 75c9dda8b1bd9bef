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
import { UserError } from '../errors.js';
import { YAML_OPTIONS } from './yaml.js';

/** Edits YAML as text, by splicing at the places that the parser reports, so that all else stays byte for byte. */

const startOf = (node: unknown): number => (node as Node).range?.[0] ?? 0;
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

/** Adds entries to the map at a path, and makes the maps that lead there if they are missing. */
export function addToMap(text: string, path: string[], entries: Map<string, unknown>): string {
  const wrap = (keys: string[]): Map<string, unknown> =>
    keys.reduceRight((inner, key) => new Map([[key, inner]]), entries);
  let map = rootOf(text);
  let step = 2;
  const insertBlock = (source: string, after: number, column: number, keys: string[]): string => {
    const block = stringify(wrap(keys), { indent: step, lineWidth: 0, compat: 'yaml-1.1' }).replace(
      /^(?=.)/gm,
      ' '.repeat(column),
    );
    const at = nextLineStart(source, after);
    return splice(source, at, at, source[at - 1] === '\n' ? block : `\n${block}`);
  };

  let depth = 0;
  for (let pair; (pair = pairNamed(map, path[depth])); depth++) {
    const { key, value } = pair;
    const isEmpty = isMap(value) ? value.items.length === 0 && !map.flow : isScalar(value) && !map.flow;
    if (isEmpty) {
      const bare = splice(text, startOf(value), endOf(value));
      return insertBlock(bare, endOf(key), columnOf(text, startOf(key)) + step, path.slice(depth + 1));
    }
    if (!isMap(value))
      throw new UserError(`${path[depth]} is an alias or no map in the config; add the feed by hand`);
    if (!value.flow)
      step = Math.max(columnOf(text, startOf(value.items[0]?.key)) - columnOf(text, startOf(key)), 1);
    map = value;
  }
  if (!map.flow)
    return insertBlock(text, endOf(map), columnOf(text, startOf(map.items[0]?.key)), path.slice(depth));

  const json = JSON.stringify(
    wrap(path.slice(depth)),
    (_key, value: unknown) => (value instanceof Map ? Object.fromEntries(value) : value),
    1,
  );
  const inline = json.slice(1, -1).replace(/\n\s*/g, ' ').trim();
  const last = map.items.at(-1);
  const at = last ? endOf(last) : startOf(map) + 1;
  return splice(text, at, at, last ? `, ${inline}` : inline);
}

export function removeFromMap(text: string, path: string[]): string {
  let map: unknown = rootOf(text);
  for (const key of path.slice(0, -1)) map = isMap(map) ? pairNamed(map, key)?.value : undefined;
  const pair = isMap(map) ? pairNamed(map, path.at(-1)) : undefined;
  if (!isMap(map) || !pair)
    throw new UserError(`${path.at(-1)} comes from an anchor in the config; remove it by hand`);
  if (!map.flow) return splice(text, lineStart(text, startOf(pair.key)), nextLineStart(text, endOf(pair)));
  const index = map.items.indexOf(pair);
  const [previous, next] = [map.items[index - 1], map.items[index + 1]];
  if (next) return splice(text, startOf(pair.key), startOf(next.key));
  return previous ? splice(text, endOf(previous), endOf(pair)) : splice(text, startOf(map), endOf(map), '{}');
}
