import type { Headline } from './headlines.js';
import { ancestorsOf, type Box, type Layout } from './layout.js';

/** Headlines with the same tags and classes around them: a candidate for a list. */
export interface Group {
  headlines: Headline[];
  /** For each headline, its card: the largest box around it that contains no other headline of the group. */
  cards: Box[];
  /** How much its headlines look like the entries of a list, on average. An ordinary one has about 1. */
  quality: number;
  score: number;
}

const DATE =
  /\b(?:20\d\d\b|\d+ ?\w+ ago\b|yesterday\b|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*\.? \d|\d\d?:\d\d)|[$€£¥] ?\d|\d ?€/i;
const PRICE = /[$€£¥] ?\d|\d ?€/;
const CAROUSEL = / (?:carousel|slider|slides?|swiper|slick|testimonials?) /;
const ABOUT_OTHERS = /\/(?:tags?|categor(?:y|ies)|authors?|users?|members?|profiles?|people|staff|u|by)[/?]/i;

function shapeOf({ link, title, card }: Headline): string {
  const path = [title, ...ancestorsOf(title, 40)].map(({ element }) => element.name).join(' ');
  const firstQualifier = (box: Box | undefined): string =>
    box?.qualifiers.find((qualifier) => !qualifier.startsWith('#')) ?? '';
  return [
    path,
    firstQualifier(title),
    title.qualifiers.length > 0 ? '' : firstQualifier(title.parent),
    card ? link.element.name : firstQualifier(link),
  ].join('|');
}

function cardsOf(headlines: Headline[]): Box[] {
  const hrefInside = new Map<Box, string | undefined>();
  for (const { title, href } of headlines) {
    for (const box of ancestorsOf(title)) {
      if (hrefInside.has(box) && hrefInside.get(box) === undefined) break;
      hrefInside.set(box, hrefInside.has(box) && hrefInside.get(box) !== href ? undefined : href);
    }
  }
  return headlines.map(
    ({ title }) =>
      ancestorsOf(title, 8).findLast((box) => hrefInside.get(box) !== undefined && box.length < 4000) ??
      title,
  );
}

/** A script without spaces has about one word in two characters. */
function wordCount(text: string): number {
  return (
    text.split(' ').length +
    (text.match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/gu)?.length ?? 0) / 2
  );
}

/** Whether a link stands in a sentence. */
function isInProse({ link, isMarked }: Headline): boolean {
  const block = ancestorsOf(link, 3).find(
    ({ element }) => !/^(?:b|i|u|em|strong|span|code|font)$/.test(element.name),
  );
  if (isMarked || !block) return false;
  const ownText = block.length - block.children.reduce((sum, { length }) => sum + length, 0);
  return (block.element.name === 'p' ? block.length - block.linkLength : ownText) > Math.max(link.length, 25);
}

/** Sorts a page's headlines into groups, and weighs each. */
export class Grouping {
  /** The best first. */
  readonly groups: Group[];
  private readonly inMenus: Set<string>;

  constructor(
    private readonly layout: Layout,
    headlines: Headline[],
  ) {
    const menuItems = layout.boxes.filter(
      ({ isBoilerplate, href, length }) => isBoilerplate && href && length < 30,
    );
    this.inMenus = new Set(menuItems.map((box) => `${box.href} ${layout.textOf(box)}`));
    const byShape = new Map<string, Headline[]>();
    for (const headline of headlines) {
      const shape = shapeOf(headline);
      if (!byShape.get(shape)?.push(headline)) byShape.set(shape, [headline]);
    }
    this.groups = Array.from(byShape.values(), (members) => this.weigh(members)).sort(
      (a, b) => b.score - a.score,
    );
  }

  private weigh(headlines: Headline[]): Group {
    const cards = cardsOf(headlines);
    const total = headlines.reduce(
      (sum, headline, index) => sum + this.weightOf(headline, cards[index] ?? headline.title),
      0,
    );
    const links = new Set(headlines.map(({ href }) => href)).size;
    const wordings = new Set(headlines.map(({ text }) => text.replace(/[\d,.]+/g, ''))).size;
    // Texts that differ only in numbers count as one, like prices and ratings. Marked titles do not: they may
    // be versions.
    const texts = headlines.some(({ isMarked }) => isMarked)
      ? new Set(headlines.map(({ text }) => text)).size
      : wordings;
    const variety = Math.min(1, (1.5 * Math.min(links, texts)) / headlines.length);
    const quality = (total / headlines.length) * variety;
    return { headlines, cards, quality, score: quality ** 1.5 * Math.min(links, texts) ** 0.75 };
  }

  private weightOf(headline: Headline, card: Box): number {
    const { text, href, isMarked, title } = headline;
    const beside = this.layout.textOf(card).replace(text, '');
    const wording = [0, 0.1, 0.25, 0.5, 0.7][Math.round(wordCount(text))] ?? 0.8;
    const signs = [
      isMarked && 0.5,
      card.length > title.length + 40 && 0.25,
      card.hasImage && 0.15,
      DATE.test(beside) && 0.25,
      card.hasImage && PRICE.test(beside) && 0.2,
    ];
    const doubts = [
      isInProse(headline) && 0.15,
      this.inMenus.has(`${href} ${text}`) && 0.4,
      ABOUT_OTHERS.test(href) && 0.4,
      text.length > 200 && 0.4,
      !isMarked && text.length < 45 && /\d:\d\d\b/.test(text) && 0.2,
      ancestorsOf(title, 10).some(({ words }) => CAROUSEL.test(words)) && 0.6,
    ];
    return doubts.reduce<number>(
      (weight, doubt) => weight * (doubt || 1),
      signs.reduce<number>((sum, sign) => sum + (sign || 0), wording),
    );
  }
}
