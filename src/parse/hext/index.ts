import { type AnyNode, hasChildren, isTag, isText } from 'domhandler';
import { readPage } from '../html.js';
import { type Crawl, type Parser, type RawRecord, urlsIn } from '../types.js';
import { applyPipe, Inspector, satisfies } from './inspect.js';
import type { Rule } from './rules.js';

type Captures = [name: string, value: string][];

export const parseHext: Parser<Crawl<Rule[]>> = (document, { select, follow }, limits) => {
  // Offsets slow the parser down, and only one trait needs them.
  const needsOffsets = JSON.stringify([select, follow]).includes('"type-matches"');
  const { tree, source, base } = readPage(document, limits, needsOffsets);
  const records = (row: Rule[]): RawRecord[] =>
    new Matcher(new Inspector(source))
      .anywhere(row, tree)
      .filter((captures) => captures.length > 0)
      .map(toRecord);
  return { records: records(select), follow: follow && urlsIn(records(follow)), base };
};

function toRecord(captures: Captures): RawRecord {
  const values = new Map<string, string[]>();
  for (const [name, value] of captures) {
    if (!values.get(name)?.push(value)) values.set(name, [value]);
  }
  return Object.fromEntries([...values].map(([name, list]) => [name, list.length === 1 ? list[0] : list]));
}

const isMandatory = (rule: Rule): boolean => !rule.optional;

class Matcher {
  private readonly known = new Map<Rule, Map<AnyNode, Captures | undefined>>();

  constructor(private readonly inspector: Inspector) {}

  /**
   * Each match of a row (rules for consecutive siblings) at any depth below a node. A level comes before its
   * descendants.
   */
  anywhere(row: Rule[], node: AnyNode, matches: Captures[] = []): Captures[] {
    if (!hasChildren(node)) return matches;
    for (const match of this.among(row, node.children)) matches.push(match);
    for (const child of node.children) this.anywhere(row, child, matches);
    return matches;
  }

  private *among(row: Rule[], siblings: AnyNode[]): Generator<Captures> {
    for (let start = 0, match; (match = this.row(row, siblings, start)); start = match.end)
      yield match.captures;
  }

  private row(
    row: Rule[],
    siblings: AnyNode[],
    start: number,
  ): { captures: Captures; end: number } | undefined {
    const parts: Captures[] = [];
    let end = start;
    const take = (rule: Rule, rival?: Rule): boolean => {
      for (let index = end, node; (node = siblings[index]); index++) {
        if (rival && this.rule(rival, node)) return false;
        const captures = this.rule(rule, node);
        if (!captures) continue;
        parts.push(captures);
        end = index + 1;
        return true;
      }
      return false;
    };
    for (const [index, rule] of row.entries()) {
      if (!rule.optional && !take(rule)) return undefined;
      if (!rule.optional && !rule.greedy) continue;
      // An optional or greedy rule stops at a node that the next mandatory rule matches, or that starts the
      // row again.
      const rival = row.slice(index + 1).find(isMandatory) ?? row.slice(0, index).find(isMandatory);
      while (take(rule, rival) && rule.greedy);
    }
    const captures = parts.flat();
    this.inspector.spend(captures.length);
    return end > start ? { captures, end } : undefined;
  }

  private rule(rule: Rule, node: AnyNode): Captures | undefined {
    this.inspector.spend(1);
    const isCandidate = isTag(node)
      ? rule.tag === '*' || rule.tag === node.name.toLowerCase()
      : rule.tag === '*' && isText(node) && node.data.trim() !== '';
    if (!isCandidate) return undefined;
    const results = this.known.get(rule) ?? new Map<AnyNode, Captures | undefined>();
    this.known.set(rule, results);
    if (!results.has(node)) results.set(node, this.passes(rule, node) ? this.capture(rule, node) : undefined);
    return results.get(node);
  }

  private passes({ traits, tests }: Rule, node: AnyNode): boolean {
    return (
      traits.every((trait) => isTag(node) && this.inspector.has(node, trait)) &&
      tests.every(({ subject, comparison, negated }) => {
        const value = this.inspector.value(node, subject);
        return negated !== (value !== undefined && (!comparison || satisfies(value, comparison)));
      })
    );
  }

  private capture(rule: Rule, node: AnyNode): Captures | undefined {
    const below: Captures[][] = [];
    for (const row of [rule.children, ...rule.nested]) {
      const matches =
        row === rule.children
          ? [...this.among(row, hasChildren(node) ? node.children : [])]
          : this.anywhere(row, node);
      if (matches.length === 0 && row.some(isMandatory)) return undefined;
      below.push(matches);
    }
    const captures = below.flat().flat();
    for (const { subject, pipes, name, optional } of rule.captures) {
      const value = this.inspector.value(node, subject);
      if (value !== undefined) captures.push([name, pipes.reduce(applyPipe, value)]);
      else if (!optional) return undefined;
    }
    return captures;
  }
}
