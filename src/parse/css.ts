import { type Cheerio, load } from 'cheerio/slim';
import { type AnyNode, type Element, isTag } from 'domhandler';
import nthCheck from 'nth-check';
import { resolveLink } from '../text/links.js';
import type { CssRules, CssPick } from './css-rules.js';
import { type HtmlPage, readPage, visibleText } from './html.js';
import { escapeMarkup } from './markup.js';
import { SiblingPositions } from './siblings.js';
import type { Parsed, Parser, RawRecord } from './types.js';

export const parseCss: Parser<CssRules> = async (document, rules, limits) => {
  const page = readPage(document, limits);
  const parsed = readWithCss(page, rules);
  const unmatched = unmatchedRuleOf(parsed.records, rules);
  // No hint for an index page, which only has links to follow and no entries of its own.
  if (!unmatched || parsed.follow?.length) return parsed;
  const [list] = (await import('./lists/index.js')).findLists(page);
  const cure = list
    ? `These rules find ${list.size} entries now: css: ${JSON.stringify(list.rules)}`
    : 'No list was found in its place; "feedcrier preview URL --like HEADLINE" looks for one';
  return { ...parsed, hint: `${unmatched} matches nothing. ${cure}` };
};

function unmatchedRuleOf(records: RawRecord[], rules: CssRules): string | undefined {
  if (records.length === 0) return `css.select "${rules.select}"`;
  const key = (['link', 'title', 'summary', 'category'] as const).find(
    (field) => rules[field] && records.every((record) => !record[field]?.toString()),
  );
  return key && `css.${key} "${rules[key]?.selector}"`;
}

function readWithCss({ tree, base }: HtmlPage, rules: CssRules): Parsed {
  const $ = load(tree, { pseudos: positionPseudos() });
  const selected = $.root().find(rules.select).toArray();
  const follow = rules.follow && pick($.root(), rules.follow, (element) => linkOf($(element)));
  if (rules.remove) $.root().find(rules.remove).empty();

  const record = (element: Element): RawRecord => {
    const entry = $(element);
    const anchors = anchorsOf(entry);
    const link = rules.link
      ? pick(entry, rules.link, (each) => linkOf($(each)))[0]
      : anchors[0]?.attribs.href;
    // The first link is often a picture, with the words in a second link to the same page.
    const linkText = (): string | undefined =>
      anchors.map((anchor) => (anchor.attribs.href === link ? visibleText(anchor) : '')).find(Boolean);
    return {
      title: rules.title ? pick(entry, rules.title, visibleText)[0] : (linkText() ?? visibleText(element)),
      link: link && resolveLink(link.trim(), base),
      ...(rules.summary && { summary: escapeMarkup(pick(entry, rules.summary, visibleText).join(' ')) }),
      ...(rules.category && { category: pick(entry, rules.category, visibleText) }),
    };
  };

  return { records: selected.map(record), follow, base, plainTitles: true };
}

function linkOf(element: Cheerio<Element>): string {
  return anchorsOf(element)[0]?.attribs.href ?? element.toArray().map(visibleText).join('');
}

type Pseudo = (element: Element, formula?: string | null) => boolean;

/**
 * Replaces `:nth-child` and its relatives. cheerio's count the siblings again for each element, which is
 * quadratic.
 */
function positionPseudos(): Record<string, Pseudo> {
  const positions = new SiblingPositions();
  const checks = new Map<string, (index: number) => boolean>();
  const nth =
    (fromEnd: boolean, ofType: boolean): Pseudo =>
    (element, given) => {
      const formula = given ?? '';
      const check = checks.get(formula) ?? nthCheck(formula);
      checks.set(formula, check);
      return check(positions.of(element, { fromEnd, ofType }) - 1);
    };
  return {
    'nth-child': nth(false, false),
    'nth-last-child': nth(true, false),
    'nth-of-type': nth(false, true),
    'nth-last-of-type': nth(true, true),
  };
}

function pick(
  scope: Cheerio<AnyNode>,
  { selector, attribute }: CssPick,
  read: (element: Element) => string,
): string[] {
  if (selector === ':scope') return pick(scope, { selector: '', attribute }, read);
  const inside = selector ? scope.find(selector).toArray() : [];
  const itself = (): AnyNode[] => (!selector || scope.is(selector) ? scope.toArray() : []);
  return (inside.length > 0 ? inside : itself().filter(isTag))
    .map((element) => (attribute ? (element.attribs[attribute] ?? '') : read(element)))
    .filter(Boolean);
}

/**
 * The links inside an element, except `#` and `javascript:` ones. If it has none, the link that it is or is
 * inside.
 */
function anchorsOf(element: Cheerio<Element>): Element[] {
  const inside = element
    .find('a[href]')
    .toArray()
    .filter(({ attribs }) => !/^\s*(?:#?$|javascript:)/i.test(attribs.href ?? ''));
  return inside.length > 0 ? inside : element.closest('a[href]').toArray().filter(isTag);
}
