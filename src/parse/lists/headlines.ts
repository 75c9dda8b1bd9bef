import { readDate } from '../dates.js';
import { ancestorsOf, type Box, descendantsOf, isHeading, type Layout } from './layout.js';

/** A link to another page, and the element that names it. */
export interface Headline {
  link: Box;
  href: string;
  title: Box;
  text: string;
  /** Set if the title is neither inside its link nor around it: the box that contains both. */
  card?: Box;
  /** For a heading whose link stands in a later sibling, the selector from one to the other. */
  selectorToLink?: string;
  /** Dates, labels and the like inside the title. */
  clutter: Box[];
  /** Whether the markup calls it a title, by a heading tag or a class such as `headline`. */
  isMarked: boolean;
}

const MOST_LINKS = 4000;
const TITLE_WORDS = / (?:\w*title|headline|heading|name|subject|hed) /;
const OTHER_WORDS =
  / (?:sub ?title|author|user|username|company|category|section|date|time|price|label|tag|kicker|eyebrow|source|brand) /;
const CLUTTER_WORDS =
  / (?:date|time|timestamp|badge|label|descriptor|sr only|visually hidden|screen reader|kicker|eyebrow|price|count) /;
const BUTTON =
  /^\W*(?:read|learn|see|view|show|find out|continue|more|details|apply|buy|shop|add to|download|permalink|full (?:story|article)|comments?|\d+ comments?)\b.{0,14}$/i;
const RATING = /^\W*[\d.,]+ ?k? (?:out of \d|stars?\b|reviews?\b|ratings?\b|repl(?:y|ies)\b).{0,14}$/i;

function isDateText(text: string): boolean {
  return text.length < 40 && (readDate(text) !== undefined || /^\d+ ?\w+ ago$/.test(text));
}

function isMarkedAsTitle({ element, words }: Box): boolean {
  return isHeading(element) || (TITLE_WORDS.test(words) && !OTHER_WORDS.test(words));
}

/** Finds the title that belongs to each link of a page. */
export class HeadlineFinder {
  constructor(
    private readonly layout: Layout,
    private readonly includesBoilerplate: boolean,
  ) {}

  find(): Headline[] {
    const content = this.layout.boxes.filter(
      ({ isBoilerplate }) => this.includesBoilerplate || !isBoilerplate,
    );
    const named = content
      .filter(({ href }) => href)
      .slice(0, MOST_LINKS)
      .flatMap((link) => this.ofLink(link) ?? []);
    const titles = new Set(named.flatMap(({ title }) => [title, ...ancestorsOf(title, 2)]));
    const unlinked = content.filter((box) => box.linkCount === 0 && isMarkedAsTitle(box) && !titles.has(box));
    return [...named, ...unlinked.slice(0, MOST_LINKS).flatMap((title) => this.ofCard(title) ?? [])];
  }

  private ofLink(link: Box): Headline | undefined {
    const heading = ancestorsOf(link, 3).find(({ element }) => isHeading(element));
    // As in "owner / project", the last of a heading's links names the thing itself.
    const last = heading && heading.linkCount > 1 && descendantsOf(heading).findLast(({ href }) => href);
    if (last && heading.length < last.length * 5)
      return last === link ? this.headline(link, heading, true) : undefined;
    const inner = this.titleInside(link);
    const isMarked = [
      inner,
      link,
      ...ancestorsOf(link, 2).filter(({ length }) => length < link.length * 2),
    ].some(isMarkedAsTitle);
    return this.headline(link, inner, isMarked);
  }

  /** The part of a link that is its title. A link may wrap a whole card, with a date and a summary. */
  private titleInside(link: Box): Box {
    const { layout } = this;
    const parts = descendantsOf(link).filter((box) => layout.textOf(box) && !isDateText(layout.textOf(box)));
    const headings = parts.filter(
      ({ element }) => isHeading(element) && !OTHER_WORDS.test(element.attribs.class ?? ''),
    );
    const marked =
      headings.length > 0
        ? headings
        : parts.filter(
            (box) =>
              isMarkedAsTitle(box) &&
              !descendantsOf(box).some((inner) => inner.length > 0 && isMarkedAsTitle(inner)),
          );
    const best = marked.find(({ length }) => length > 15) ?? marked[0];
    if (best) return best;
    const blocks = parts.filter(
      ({ element, children }) =>
        /^(?:div|p|li)$/.test(element.name) &&
        children.every(({ element: { name }, length }) => length === 0 || !/^(?:div|p|ul)$/.test(name)),
    );
    return (
      (blocks.length > 1 || link.length > (blocks[0]?.length ?? Infinity) + 8
        ? blocks.find(({ length }) => length > 15)
        : undefined) ?? link
    );
  }

  /**
   * For a title that is no link: finds the link in its card, which may be a picture, a button, or a `<dt>`
   * before it.
   */
  private ofCard(title: Box): Headline | undefined {
    const ancestors = ancestorsOf(title, 6);
    if (ancestors.some(({ href }) => href)) return undefined;
    const definition = ancestors.find(({ element }) => element.name === 'dd');
    const card = definition ? termOf(definition) : ancestors.find(({ linkCount }) => linkCount > 0);
    if (!card || card.length > 2000) return this.ofFlatList(title);
    const inside = descendantsOf(card);
    const hasRival = inside.some(
      (box) =>
        box !== title &&
        box.element.name === title.element.name &&
        box.words === title.words &&
        box.length > 0,
    );
    const links = inside.filter(({ href }) => href);
    const link = definition
      ? links[0]
      : links.find((each) => !this.layout.textOf(each) || BUTTON.test(this.layout.textOf(each)));
    if (hasRival) return this.ofFlatList(title);
    const headline = link && this.headline(link, title, true);
    return headline && { ...headline, card };
  }

  /** Some lists have no box around each entry: a heading is followed by its text, which ends in "Read more". */
  private ofFlatList(title: Box): Headline | undefined {
    let way = '';
    for (
      let next = title.next, step = 0;
      next && step < 3 && !isHeading(next.element);
      next = next.next, step++
    ) {
      way += `+ ${next.element.name} `;
      const link = descendantsOf(next).find((box) => box.href && BUTTON.test(this.layout.textOf(box)));
      const headline = link && isHeading(title.element) && this.headline(link, title, true);
      if (headline)
        return {
          ...headline,
          selectorToLink: `${way}a:contains("${/\p{L}[\p{L} ]*\p{L}/u.exec(this.layout.textOf(link))?.[0]}")`,
        };
    }
    return undefined;
  }

  private headline(link: Box, title: Box, isMarked: boolean): Headline | undefined {
    const { layout } = this;
    const whole = layout.textOf(title);
    const isClutter = (box: Box): boolean =>
      box.length > 0 &&
      box.length < title.length * 0.6 &&
      (box.element.name === 'time' ||
        CLUTTER_WORDS.test(box.words) ||
        isDateText(layout.textOf(box)) ||
        /^read more\W*$/i.test(layout.textOf(box)));
    const clutter = descendantsOf(title).filter(isClutter);
    const text = clutter.reduce((rest, box) => rest.replace(layout.textOf(box), ''), whole).trim();
    const namesNothing = !/\p{L}/u.test(text) || BUTTON.test(text) || RATING.test(text) || isDateText(text);
    if (!link.href || namesNothing) return undefined;
    return { link, href: link.href, title, text, clutter, isMarked };
  }
}

function termOf(definition: Box): Box | undefined {
  const before = definition.previous;
  return before?.element.name === 'dt' ? before : undefined;
}
