import { type AnyNode, type Document as Tree, type Element, hasChildren, isTag, isText } from 'domhandler';
import { parse } from 'parse5';
import { adapter } from 'parse5-htmlparser2-tree-adapter';
import { decodeText } from '../text/charset.js';
import { isWebUrl, resolveLink } from '../text/links.js';
import { collapseRawSpaces, collapseSpaces } from '../text/wording.js';
import { BLOCK_TAGS, markupToText } from './markup.js';
import { type Document, type ParseLimits, TooDeep } from './types.js';

export interface HtmlPage {
  /** The tree that a browser would build, in cheerio's node classes. */
  tree: Tree;
  source: string;
  base?: string;
}

export function readPage(document: Document, limits: ParseLimits, withOffsets: boolean = false): HtmlPage {
  const source = decodeText(document.bytes, document);
  let depth = 0;
  let declaredBase: string | undefined;
  const treeAdapter: typeof adapter = {
    ...adapter,
    // Building a tree is quadratic in its depth, so the limit is checked during the parse.
    onItemPush() {
      if (++depth > limits.depth) throw new TooDeep(limits);
    },
    onItemPop: () => void depth--,
    createElement(name, namespace, attributes) {
      if (name === 'base') declaredBase ??= attributes.find((attribute) => attribute.name === 'href')?.value;
      return adapter.createElement(name, namespace, attributes);
    },
  };
  const tree = parse(source, { treeAdapter, scriptingEnabled: false, sourceCodeLocationInfo: withOffsets });
  const base = resolveLink(declaredBase?.trim() ?? '', document.url);
  return { tree, source, base: isWebUrl(base) ? base : document.url };
}

/** All text below a node. `around` gives what to put on both sides of an element, or undefined to skip it. */
export function gatherText(node: AnyNode, around: (element: Element) => string | undefined): string {
  if (isText(node)) return node.data;
  let text = '';
  for (const child of hasChildren(node) ? node.children : []) {
    const edge = isTag(child) ? around(child) : '';
    if (edge !== undefined) text += edge + gatherText(child, around) + edge;
  }
  return text;
}

export function blockEdge(element: Element): string {
  return BLOCK_TAGS.has(element.name) ? ' ' : '';
}

export function visibleText(node: AnyNode): string {
  const isCode = (element: Element): boolean => element.name === 'script' || element.name === 'style';
  return collapseRawSpaces(gatherText(node, (element) => (isCode(element) ? undefined : blockEdge(element))));
}

export function titleOf({ source }: HtmlPage): string {
  return collapseSpaces(markupToText(/<title[^<>]*>([^<]{0,500})/i.exec(source)?.[1] ?? ''));
}
