import { collapseSpaces } from '../../text/wording.js';
import { type HtmlPage, readPage, titleOf } from '../html.js';
import type { FoundList, Parser } from '../types.js';
import { type Group, Grouping } from './groups.js';
import { HeadlineFinder } from './headlines.js';
import { Layout } from './layout.js';
import { isList, isMainList, sectionsOf, withSimilarGroups } from './main-list.js';
import { rulesFor } from './rules.js';

const MOST_LISTS = 4;

/** The lists of a page, the likeliest first. With `like`, that is the one which has such a headline. */
export function findLists(page: HtmlPage, like?: string): FoundList[] {
  const layout = new Layout(page);
  const wanted = like && collapseSpaces(like).toLowerCase();
  const hasWanted = ({ headlines }: Group): boolean =>
    headlines.some(({ text }) => wanted && text.toLowerCase().includes(wanted));
  // The headline that the user named may be in a sidebar.
  const groupsWithBoilerplate = (): Group[] =>
    new Grouping(layout, new HeadlineFinder(layout, true).find()).groups;
  let { groups } = new Grouping(layout, new HeadlineFinder(layout, false).find());
  if (wanted && !groups.some(hasWanted)) groups = groupsWithBoilerplate();

  const lists: FoundList[] = [];
  while (lists.length < MOST_LISTS) {
    const isAsked = Boolean(wanted) && lists.length === 0;
    const first = groups.find(isAsked ? hasWanted : isList);
    if (!first) break;
    const named = isAsked ? (sectionsOf(first).find(hasWanted) ?? first) : first;
    const list = isAsked && named !== groups.find(isList) ? [named] : withSimilarGroups(first, groups);
    const links = new Set(list.flatMap(({ headlines }) => headlines.map(({ href }) => href)));
    const isMain = isAsked || (lists.length === 0 && isMainList(list, groups, layout));
    lists.push({
      rules: rulesFor(list, layout),
      size: links.size,
      headline: named.headlines[0]?.text ?? '',
      isMain,
    });
    for (const section of isAsked ? [] : sectionsOf(first).slice(0, MOST_LISTS)) {
      const { headlines } = section;
      lists.push({
        rules: rulesFor([section], layout),
        size: headlines.length,
        headline: headlines[0]?.text ?? '',
        isMain: false,
      });
    }
    groups = groups.filter(
      ({ headlines }) => headlines.filter(({ href }) => links.has(href)).length <= headlines.length / 2,
    );
  }
  return lists.slice(0, MOST_LISTS);
}

/** Gives no records, but the page's lists, each with the `css` rules that would read it. */
export const parseForLists: Parser<{ like?: string }> = (document, { like }, limits) => {
  const page = readPage(document, limits);
  return { records: [], title: titleOf(page), lists: findLists(page, like) };
};
