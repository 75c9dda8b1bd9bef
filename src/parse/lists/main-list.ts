import type { Group } from './groups.js';
import type { Headline } from './headlines.js';
import type { Box, Layout } from './layout.js';

const FEWEST_ENTRIES = 3;
const LEAST_QUALITY = 0.6;

/** The host, the depth of the path, and whether it ends in a long name or a number. */
function addressShape(href: string): string {
  const [, , host = '', ...path] = href.replace(/\?.*/, '').replace(/\/$/, '').split('/');
  return `${host} ${path.length} ${/\d{4}|-.*-/.test(path.at(-1) ?? '')}`;
}

/** `first`, and the groups that show the same kind of entry in another layout: a lead story, or a second section. */
export function withSimilarGroups(first: Group, groups: Group[]): Group[] {
  const shapes = new Set(first.headlines.map(({ href }) => addressShape(href)));
  const known = new Set(first.headlines.map(({ href }) => href));
  const isMarked = first.headlines.some((headline) => headline.isMarked);
  const list = [first];
  for (const group of groups) {
    const share = (test: (headline: Headline) => boolean): number =>
      group.headlines.filter(test).length / group.headlines.length;
    const isBuiltAlike =
      group.headlines[0]?.title.words.trim() === first.headlines[0]?.title.words.trim() &&
      group.headlines[0]?.title.element.name === first.headlines[0]?.title.element.name &&
      isMarked;
    const isSimilar =
      share(({ href }) => shapes.has(addressShape(href))) >= (isBuiltAlike ? 0.3 : 0.6) &&
      share((headline) => headline.isMarked || !isMarked) > 0.5;
    if (!isSimilar || group.quality < first.quality * 0.65 || share(({ href }) => known.has(href)) > 0.5)
      continue;
    list.push(group);
    for (const { href } of group.headlines) known.add(href);
  }
  return list;
}

/**
 * Splits a group by the first folder of its links, where one layout serves news, then events, then jobs.
 * Empty if the group has no such sections.
 */
export function sectionsOf(group: Group): Group[] {
  const folderOf = ({ href }: Headline): string => href.split('/', 4).join('/');
  const sections: Group[] = [];
  for (const [index, headline] of group.headlines.entries()) {
    const previous = group.headlines[index - 1];
    if (!previous || folderOf(previous) !== folderOf(headline))
      sections.push({ ...group, headlines: [], cards: [] });
    sections.at(-1)?.headlines.push(headline);
    sections.at(-1)?.cards.push(group.cards[index] ?? headline.title);
  }
  const areApart = new Set(group.headlines.map(folderOf)).size === sections.length;
  const areLists = sections.every(({ headlines }) => headlines.length >= FEWEST_ENTRIES);
  return sections.length > 1 && areApart && areLists ? sections : [];
}

export function isList({ headlines, quality }: Group): boolean {
  return quality >= LEAST_QUALITY && new Set(headlines.map(({ href }) => href)).size >= 2;
}

function isAboutOneProduct({ boxes }: Layout): boolean {
  const carts = boxes.filter(
    ({ element, isBoilerplate, words }) =>
      !isBoilerplate &&
      /^(?:button|input|a)$/.test(element.name) &&
      / add to (?:cart|basket|bag) /.test(words),
  );
  return carts.length === 1 || carts.length === 2;
}

/** Whether a list is the page's main content, and not an extra beside an article or a product. */
export function isMainList(list: Group[], groups: Group[], layout: Layout): boolean {
  const otherLists = groups.filter(
    (group) => isList(group) && group.quality >= (list[0]?.quality ?? 0) * 0.8,
  );
  const neutral = new Set(otherLists.flatMap((group) => group.cards));
  const cards = new Set(list.flatMap((group) => group.cards));
  const entries = new Set(list.flatMap(({ headlines }) => headlines.map(({ href }) => href))).size;
  let listed = 0;
  let other = 0;
  const visit = (box: Box): void => {
    if (box.isBoilerplate) return;
    if (cards.has(box)) listed += box.length;
    if (cards.has(box) || neutral.has(box) || box.element.name === 'a') return;
    other += box.length - box.children.reduce((sum, { length }) => sum + length, 0);
    box.children.forEach(visit);
  };
  if (layout.boxes[0]) visit(layout.boxes[0]);
  const quality = list[0]?.quality ?? 0;
  const weight = listed + 100 * entries * quality;
  return (
    entries >= FEWEST_ENTRIES &&
    weight * Math.min(entries / 8, quality > 1 ? 3 : 1.5) > other * (isAboutOneProduct(layout) ? 4 : 0.8)
  );
}
