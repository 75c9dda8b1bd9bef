import type { WrittenRules } from '../types.js';
import type { Group } from './groups.js';
import type { Headline } from './headlines.js';
import { type Box, descendantsOf, type Layout } from './layout.js';
import { pickFor, SelectorWriter } from './selectors.js';

const MOST_LAYOUTS = 6;

const subjectOf = ({ card, title }: Headline): Box => card ?? title;
const unionOf = (selectors: string[]): string | undefined => [...new Set(selectors)].join(', ') || undefined;

function titlePick({ headlines }: Group): string {
  const tag = headlines[0]?.title.element.name ?? '';
  const isFirstOfItsTag = ({ card, title }: Headline): boolean =>
    card !== undefined && descendantsOf(card).find(({ element }) => element.name === tag) === title;
  const pick =
    /^h\d$/.test(tag) && headlines.every(isFirstOfItsTag)
      ? tag
      : pickFor(headlines.map(({ title }) => title));
  return headlines[0]?.card?.element.name === 'dt' ? `+ dd ${pick}` : pick;
}

/** Unset if the entry's first link is the right one. */
function linkPick(headlines: Headline[]): string | undefined {
  const ways = unionOf(headlines.flatMap(({ selectorToLink }) => selectorToLink ?? []));
  if (ways) return `${ways}@href`;
  const firstLink = (box: Box): Box | undefined =>
    descendantsOf(box).find(({ element }) => element.name === 'a' && element.attribs.href);
  const astray = headlines.filter(
    (headline) => (firstLink(subjectOf(headline)) ?? headline.link).href !== headline.href,
  );
  if (astray.length <= headlines.length / 10) return undefined;
  const pick = pickFor(astray.map(({ link }) => link));
  return `${astray[0]?.card ? pick : 'a ~ a'}@href`;
}

/**
 * The `css` rules for a list. One set of rules cannot read both titles at their links and titles apart from
 * them, so groups that differ from the first in this are left out.
 */
export function rulesFor(list: Group[], layout: Layout): WrittenRules {
  const inCards = list[0]?.headlines[0]?.card !== undefined;
  const groups = list.filter(({ headlines }) => (headlines[0]?.card !== undefined) === inCards);
  const headlines = groups.flatMap((group) => group.headlines);
  const wanted = new Set(headlines.map(subjectOf));
  const isStray = (box: Box): boolean => !wanted.has(box) && (box.length > 0 || box.linkCount > 0);
  const writer = new SelectorWriter(layout);
  const covered = new Set<Box>();
  const selectors: string[] = [];
  for (const group of groups) {
    const boxes = group.headlines.map(subjectOf);
    if (boxes.every((box) => covered.has(box)) || selectors.length >= MOST_LAYOUTS) continue;
    const { selector, matches } = writer.write(boxes, isStray);
    const strays = matches.filter(isStray).length;
    if (selectors.length > 0 && strays > boxes.length / 3) continue;
    selectors.push(selector);
    for (const box of matches) covered.add(box);
  }

  const isLinkText = headlines.every(({ title, link }) => title === link);
  const clutter = headlines
    .flatMap((headline) => headline.clutter)
    .filter(({ qualifiers, element }) => qualifiers.length > 0 || element.name === 'time');
  const ownText = isLinkText ? undefined : ':scope';
  const title = inCards ? unionOf(groups.map(titlePick)) : ownText;
  const link = linkPick(headlines);
  const remove = unionOf(clutter.slice(0, 50).map((box) => pickFor([box])));
  return {
    select: selectors.join(', '),
    ...(title && { title }),
    ...(link && { link }),
    ...(remove && { remove }),
  };
}
