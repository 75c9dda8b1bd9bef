import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type YAMLMap } from 'yaml';
import type { Path } from './problems.js';
import { explainSyntax } from './yaml-syntax.js';

/** Every scalar stays the text that was typed, so `007` and `no` lose nothing. The schema gives them meaning. */
export type Value = string | Value[] | Mapping;
export interface Mapping {
  [key: string]: Value;
}

export function isMapping(value: unknown): value is Mapping {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const YAML_OPTIONS = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false } as const;

const NULL = /^(?:~|null|Null|NULL|)$/;
const LITERAL = /^(?:true|false|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[-+]?\d+)?)$/;
const UNQUOTED_CHANNEL = /^#[^\s"':]+$/;
const BACKSPACE =
  "in double quotes, \\b is a backspace and not the edge of a word, so this never matches; use 'single quotes'";

/** A YAML file as plain values, with anchors and merges resolved and nulls left out, and the line of each. */
export class YamlFile {
  readonly root: Value | undefined;
  readonly mistakes: { line: number; message: string }[] = [];
  readonly warnings: { line: number; message: string }[] = [];
  private readonly lines = new LineCounter();
  private readonly anchors = new Map<string, Value | undefined>();
  /** For each list and mapping, where each of its keys stands. Keys with a null value are here too. */
  private readonly offsets = new Map<object, Map<string | number, number>>();

  /** The offsets of the keys and list items whose value is an unquoted number, true or false. */
  private readonly literals = new Set<number>();

  constructor(private readonly text: string) {
    const document = parseDocument(text, { ...YAML_OPTIONS, lineCounter: this.lines });
    this.findUnquotedChannels();
    // Text copied from a web page often has no-break spaces, which YAML takes for part of the key.
    for (const found of text.matchAll(/^ *(?:[\w-]+:)?\xa0/gm)) {
      this.fail(
        found.index,
        'this line has a no-break space where YAML needs a plain one; type the spaces again',
      );
    }
    for (const found of text.matchAll(/^ *prefix:[ \t]+([!#])[ \t]*$/gm))
      this.fail(found.index, `YAML reads a bare ${found[1]} as nothing; put it in quotes: '${found[1]}'`);
    // One mistake causes further parse errors, so only the first on a line is reported, and tabs hide all others.
    const tabs = document.errors.length > 0 ? Array.from(text.matchAll(/^ *\t[ \t]*[^\s#]/gm)) : [];
    for (const tab of tabs) this.fail(tab.index, 'this line is indented with a tab; YAML needs spaces');
    for (const error of tabs.length > 0 ? [] : document.errors)
      this.fail(error.pos[0], explainSyntax(error, text));
    if (document.errors.length === 0) this.root = this.convert(document.contents);
  }

  /** The line of a key, and how many steps of the path were found. */
  locate(path: Path): { line: number; depth: number } {
    let value: unknown = this.root;
    let offset = 0;
    let depth = 0;
    for (const key of path) {
      const found = typeof value === 'object' && value ? this.offsets.get(value)?.get(key) : undefined;
      if (found === undefined) break;
      offset = found;
      value = (value as Mapping)[key];
      depth++;
    }
    return { line: this.lines.linePos(offset).line, depth };
  }

  /** The keys of a mapping in the order of the file, also those with no value. */
  keysOf(value: Value | undefined): string[] {
    return isMapping(value) ? Array.from(this.offsets.get(value)?.keys() ?? [], String) : [];
  }

  /** A value as JSON, with numbers, booleans and nulls as they were typed. Each string is passed through `fill`. */
  toJson(value: Value | undefined, fill: (text: string) => string): string {
    if (value === undefined) return 'null';
    if (typeof value === 'string') return JSON.stringify(fill(value));
    const members = Array.from(this.offsets.get(value) ?? [], ([key, offset]) => {
      const child = (value as Mapping)[key];
      const json = this.literals.has(offset) && typeof child === 'string' ? child : this.toJson(child, fill);
      return Array.isArray(value) ? json : `${JSON.stringify(key)}:${json}`;
    });
    return Array.isArray(value) ? `[${members.join()}]` : `{${members.join()}}`;
  }

  private noteLiteral(node: unknown, offset: number): void {
    if (isScalar(node) && node.type === 'PLAIN' && LITERAL.test(String(node.value)))
      this.literals.add(offset);
  }

  private fail(offset: number, message: string): undefined {
    const { line } = this.lines.linePos(offset);
    if (!this.mistakes.some((mistake) => mistake.line === line)) this.mistakes.push({ line, message });
  }

  // Not the library's conversion, which searches the whole document for each alias, and limits how often one is used.
  private convert(node: unknown): Value | undefined {
    if (isAlias(node)) {
      if (this.anchors.has(node.source)) return this.anchors.get(node.source);
      return this.fail(
        node.range?.[0] ?? 0,
        `no &${node.source} is defined above; put text that starts with * in quotes`,
      );
    }
    if (isScalar(node) && node.type === 'QUOTE_DOUBLE' && String(node.value).includes('\b'))
      this.warnings.push({ line: this.lines.linePos(node.range?.[0] ?? 0).line, message: BACKSPACE });
    let value: Value | undefined;
    if (isScalar(node))
      value = node.type === 'PLAIN' && NULL.test(String(node.value)) ? undefined : String(node.value);
    else if (isSeq(node)) value = this.list(node.items as Node[]);
    else if (isMap(node)) value = this.mapping(node);
    else return undefined;
    if (node.anchor) this.anchors.set(node.anchor, value);
    return value;
  }

  private list(nodes: Node[]): Value[] {
    const list: Value[] = [];
    const offsets = new Map<number, number>();
    for (const node of nodes) {
      const value = this.convert(node);
      this.noteLiteral(node, node.range?.[0] ?? 0);
      if (value !== undefined) offsets.set(list.push(value) - 1, node.range?.[0] ?? 0);
    }
    this.offsets.set(list, offsets);
    return list;
  }

  private mapping(node: YAMLMap): Value {
    const source = node.flow ? this.text.slice(node.range?.[0], node.range?.[1]) : '';
    // YAML reads an unquoted {title} as a mapping, which nobody means.
    if (/^\{[\w.]+\}$/.test(source)) return source;

    const mapping: Mapping = Object.create(null) as Mapping;
    const offsets = new Map<string | number, number>();
    const own = new Set<string>();
    for (const pair of node.items) {
      const offset = (pair.key as Node | null)?.range?.[0] ?? 0;
      const key =
        isScalar(pair.key) && !pair.key.anchor ? String(pair.key.value) : String(this.convert(pair.key));
      const value = this.convert(pair.value);
      if (key === '<<') {
        for (const merged of Array.isArray(value) ? value : [value]) {
          if (isMapping(merged)) this.merge(merged, mapping, offsets);
          else this.fail(offset, '<< needs a mapping to merge, as in <<: *name');
        }
        continue;
      }
      if (own.has(key)) this.fail(offset, `"${key}" stands here twice; rename or remove one`);
      own.add(key);
      this.noteLiteral(pair.value, offset);
      offsets.set(key, offset);
      if (value === undefined) delete mapping[key];
      else mapping[key] = value;
    }
    this.offsets.set(mapping, offsets);
    return mapping;
  }

  private merge(from: Mapping, into: Mapping, offsets: Map<string | number, number>): void {
    for (const [key, offset] of this.offsets.get(from) ?? []) {
      if (offsets.has(key)) continue;
      offsets.set(key, offset);
      const value = from[key];
      if (value !== undefined) into[key] = value;
    }
  }

  /** YAML takes an unquoted #channel for a comment, so its feeds would silently land in the channel above. */
  private findUnquotedChannels(): void {
    const report = (offset: number, name: string): undefined =>
      this.fail(offset, `an unquoted # starts a comment, so YAML skips ${name}; put it in quotes: "${name}"`);
    for (const found of this.text.matchAll(/^(?:alerts_channel|mirror):[ \t]+(\S+)[ \t]*$/gm)) {
      if (UNQUOTED_CHANNEL.test(found[1] ?? '')) report(found.index, found[1] ?? '');
    }
    for (const section of this.text.matchAll(/^(?:feeds|channels):/gm)) {
      const rest = this.text.slice(section.index);
      const body = rest.slice(0, /\n[^\s#]/.exec(rest)?.index);
      const channelIndent = /\n( +)[^\s#]/.exec(body)?.[1]?.length ?? 0;
      for (const found of body.matchAll(
        /\n( +)(#\S+):[ \t]*(?:#.*)?(?=(?:\r?\n[ \t]*(?:#.*)?)*?\r?\n\1 +[^\s#])/g,
      )) {
        const [, indent = '', name = ''] = found;
        if (indent.length <= channelIndent && UNQUOTED_CHANNEL.test(name))
          report(section.index + found.index + 1, name);
      }
    }
  }
}
