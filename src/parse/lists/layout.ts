import { type AnyNode, type Element, isTag, isText } from 'domhandler';
import { isWebUrl, resolveLink } from '../../text/links.js';
import { collapseSpaces } from '../../text/wording.js';
import { type HtmlPage, visibleText } from '../html.js';
import { qualifiersOf, wordsOf } from './qualifiers.js';

const UNSEEN_TAGS = new Set(['head', 'script', 'style', 'template', 'svg', 'select', 'textarea', 'iframe']);
const BOILERPLATE_TAGS = new Set(['nav', 'footer', 'aside', 'dialog']);
const BOILERPLATE_ROLES =
  /^(?:navigation|banner|contentinfo|complementary|menu|menubar|dialog|search|tablist)$/;
const BOILERPLATE_WORDS =
  / (?:\w*nav|navbar|navigation|\w*menu|footer|masthead|sidebar|aside|breadcrumbs?|pagination|pager|tagcloud|related|recommended|recommendations?|similar|upsells?|popular|trending|recirc|comments|share|sharing|social|cookies?|dropdown|modal|drawer|toc) /;
const FILTER_WORDS = / (?:filters?|facets?) /;
const BOILERPLATE_HEADING =
  /^(?:related|similar|popular|most (?:read|popular|viewed|watched|shared)|trending|recommended|you (?:may|might|could)|see also|read (?:next|more|also)|further reading|keep reading|(?:explore )?more (?:from|like)|also (?:read|like)|customers (?:also|who)|recently viewed|references|archives?$|categories$|tags$)/i;
/** A box with more than this share of the page's text is no boilerplate by its classes or heading alone. */
const MOST_BOILERPLATE = 0.5;
const LONGEST_TITLE = 300;

export const isHeading = ({ name }: Element): boolean => /^h[1-6]$/.test(name);

/** An element, with the measurements that the search for lists needs. */
export interface Box {
  element: Element;
  parent?: Box;
  previous?: Box;
  next?: Box;
  children: Box[];
  /** The length of all its text. `linkLength` is that of the part inside links. */
  length: number;
  linkLength: number;
  linkCount: number;
  hasImage: boolean;
  hasMain: boolean;
  /** Whether it is part of a menu, a footer, a sidebar or a box of related links, and not of the content. */
  isBoilerplate: boolean;
  /** For a link to another page, its address. */
  href?: string;
  qualifiers: string[];
  words: string;
}

/** A page as boxes, each measured once. */
export class Layout {
  /** In the order of the page. */
  readonly boxes: Box[] = [];
  private readonly texts = new Map<Box, string>();
  private readonly ownAddress: string | undefined;

  constructor(private readonly page: HtmlPage) {
    this.ownAddress = page.base?.replace(/#.*/, '');
    const [root] = page.tree.children.filter(isTag).map((element) => this.measure(element, undefined));
    if (!root) return;
    const total = contentLength(root);
    for (const box of this.boxes) if (isHeading(box.element)) this.markBoxUnder(box, total);
    for (const box of this.boxes)
      box.isBoilerplate ||= Boolean(box.parent?.isBoilerplate) || this.isBoilerplate(box, total);
  }

  /** Empty for a box that is too long to be a title. */
  textOf(box: Box): string {
    const text =
      this.texts.get(box) ?? (box.length > LONGEST_TITLE ? '' : collapseSpaces(visibleText(box.element)));
    this.texts.set(box, text);
    return text;
  }

  private measure(element: Element, parent: Box | undefined): Box {
    const box: Box = {
      element,
      parent,
      children: [],
      length: 0,
      linkLength: 0,
      linkCount: 0,
      hasImage: element.name === 'img',
      hasMain: element.name === 'main',
      isBoilerplate: false,
      href: this.hrefOf(element),
      qualifiers: qualifiersOf(element),
      words: wordsOf(element.attribs),
    };
    this.boxes.push(box);
    for (const node of element.children) this.addChild(box, node);
    if (element.name === 'a') box.linkLength = box.length;
    if (box.href) box.linkCount++;
    return box;
  }

  private addChild(box: Box, node: AnyNode): void {
    if (isText(node)) box.length += collapseSpaces(node.data).length;
    if (!isTag(node) || UNSEEN_TAGS.has(node.name)) return;
    const child = this.measure(node, box);
    child.previous = box.children.at(-1);
    if (child.previous) child.previous.next = child;
    box.children.push(child);
    box.length += child.length;
    box.linkLength += child.linkLength;
    box.linkCount += child.linkCount;
    box.hasImage ||= child.hasImage;
    box.hasMain ||= child.hasMain;
  }

  private hrefOf({ name, attribs }: Element): string | undefined {
    if (name !== 'a' || !attribs.href || attribs.href.startsWith('#')) return undefined;
    const href = resolveLink(attribs.href.trim(), this.page.base ?? 'https://page.invalid/').replace(
      /#.*/,
      '',
    );
    return isWebUrl(href) && href !== this.ownAddress ? href : undefined;
  }

  private isBoilerplate(box: Box, total: number): boolean {
    const { name, attribs } = box.element;
    if (box.hasMain || name === 'body' || name === 'html') return false;
    if (BOILERPLATE_TAGS.has(name) || BOILERPLATE_ROLES.test(attribs.role ?? '')) return true;
    const isBanner = (name === 'header' || / header /.test(box.words)) && box.linkCount > 8;
    const named = wordsOf({ ...attribs, class: withoutStates(attribs.class) });
    return (
      (isBanner || BOILERPLATE_WORDS.test(named) || (FILTER_WORDS.test(named) && !box.hasImage)) &&
      (contentLength(box) < total * MOST_BOILERPLATE || box.linkLength > box.length * 0.9)
    );
  }

  /** Marks as boilerplate what follows a heading such as "Related posts", within the nearest box that has links. */
  private markBoxUnder(heading: Box, total: number): void {
    if (heading.length > 40 || !BOILERPLATE_HEADING.test(this.textOf(heading))) return;
    let top = heading;
    while (top.parent && top.parent.linkCount < heading.linkCount + 2) top = top.parent;
    const following = top.parent?.children.slice(top.parent.children.indexOf(top)) ?? [];
    const end = following.findIndex((box) => box !== top && box.element.name === heading.element.name);
    const boxes = end < 0 ? following : following.slice(0, end);
    if (boxes.reduce((sum, { length }) => sum + length, 0) < total * MOST_BOILERPLATE)
      for (const box of boxes) box.isBoilerplate = true;
  }
}

/** The length of a box's text outside `<nav>`, `<header>` and `<footer>`. */
function contentLength(box: Box): number {
  if (!box.hasMain && /^(?:nav|footer|header)$/.test(box.element.name)) return 0;
  return box.children.reduce((length, child) => length - child.length + contentLength(child), box.length);
}

/**
 * Drops classes that do not say what an element is: `has-sidebar` is no sidebar, and `tag-social` no share
 * button.
 */
function withoutStates(classes: string = ''): string {
  return classes.replace(
    /\S*\b(?:has|with|no|is|tag|category|product_cat|product_tag)[-_]\S*|\S*[:[]\S*/g,
    '',
  );
}

export function ancestorsOf(box: Box, most: number = Infinity): Box[] {
  const ancestors: Box[] = [];
  for (let next = box.parent; next && ancestors.length < most; next = next.parent) ancestors.push(next);
  return ancestors;
}

/** In the order of the page, and at most 300, which is enough for a card. */
export function descendantsOf(box: Box, found: Box[] = []): Box[] {
  for (const child of box.children) {
    if (found.length >= 300) break;
    found.push(child);
    descendantsOf(child, found);
  }
  return found;
}
