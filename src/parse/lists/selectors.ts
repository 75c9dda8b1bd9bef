import { ancestorsOf, type Box, isHeading, type Layout } from './layout.js';

const MEANINGFUL_TAGS = /^(?:main|article|section|li|ul|ol|dl|dt|table|tr|td|h[1-6]|a|header|p|strong|b)$/;
const MEANINGFUL_NAME =
  /title|head|post|story|item|card|entry|article|list|result|topic|product|job|event|news|content|main/i;
const MOST_SCOPES = 3;

function namesOf({ element, qualifiers }: Box): string[] {
  const isCustom = /^[a-z]+(?:-[a-z]+)+$/.test(element.name);
  return [...qualifiers, ...(MEANINGFUL_TAGS.test(element.name) || isCustom ? [element.name] : [])];
}

/**
 * Qualifiers for the folders in a link's path, such as `/news/`. Folders with digits are left out, since a
 * year changes.
 */
function pathQualifiers({ element, href }: Box): string[] {
  const folders = href
    ? (element.attribs.href ?? '')
        .replace(/^\w*:?\/\/[^/]*|[?#].*/g, '')
        .split('/')
        .slice(1, -1)
    : [];
  return folders
    .filter((folder) => /^[a-z][a-z_-]{0,20}$/i.test(folder))
    .map((folder) => `[href*="/${folder}/"]`);
}

/** Qualifiers for a box's content. They tell a card from its wrapper, and a text link from a picture link. */
function innerQualifiers({ children, linkCount, href, hasImage }: Box): string[] {
  const meaningful = children.filter(
    ({ element, length }) => isHeading(element) || (href && length > 0 && /^[a-z]+$/.test(element.name)),
  );
  const qualifiers = meaningful.map(({ element }) => `:has(> ${element.name})`);
  if (href && !hasImage) qualifiers.push(':not(:has(img))');
  if (!href && linkCount > 0) qualifiers.push(':has(a)');
  return qualifiers;
}

function common(lists: string[][]): string[] {
  const [first = [], ...others] = lists;
  const sets = others.map((list) => new Set(list));
  return [...new Set(first)].filter((name) => sets.every((set) => set.has(name)));
}

const costOf = (name: string): number =>
  name.length / 200 + (MEANINGFUL_NAME.test(name) ? 0 : 0.2) + (/^[[:]/.test(name) ? 0.2 : 0);

/** Writes selectors that a person can read, from names and never from positions. */
export class SelectorWriter {
  private readonly scopes = new Map<Box, Set<string>>();

  constructor(private readonly layout: Layout) {}

  /** A selector that matches all of `boxes`, and as few `isStray` boxes as it can. Also gives all that it matches. */
  write(boxes: Box[], isStray: (box: Box) => boolean): { selector: string; matches: Box[] } {
    const tag = boxes[0]?.element.name ?? '';
    const own = (box: Box): string[] => [
      ...box.qualifiers.filter((qualifier) => !qualifier.startsWith('#')),
      ...pathQualifiers(box),
      ...innerQualifiers(box),
    ];
    const parentOf = ({ parent }: Box): string[] => (parent ? namesOf(parent) : []);
    const conditions = [
      ...common(boxes.map(own)).map((name) => ({
        name,
        at: 0,
        test: (box: Box) => own(box).includes(name),
      })),
      ...common(boxes.map((box) => [...this.scopesOf(box)])).map((name) => ({
        name,
        at: this.distanceOf(boxes[0], name),
        test: (box: Box) => this.scopesOf(box).has(name),
      })),
      ...common(boxes.map(parentOf)).map((name) => ({
        name: `${name} >`,
        at: 1,
        test: (box: Box) => parentOf(box).includes(name),
      })),
    ];
    let matches = this.layout.boxes.filter(({ element }) => element.name === tag);
    const chosen: typeof conditions = [];
    while (chosen.length < MOST_SCOPES) {
      const strays = matches.filter(isStray);
      if (strays.length === 0 && chosen.some(({ name }) => /^[.#[]/.test(name))) break;
      const [best] = conditions
        .filter(({ at }) => at === 0 || !chosen.some((other) => other.at === at))
        .map((condition) => ({ condition, left: strays.filter(condition.test).length }))
        .filter(
          ({ condition, left }) =>
            left < strays.length || (strays.length === 0 && /^[.#[]/.test(condition.name)),
        )
        .sort(
          (a, b) =>
            a.left - b.left ||
            costOf(a.condition.name) + a.condition.at / 30 - costOf(b.condition.name) - b.condition.at / 30,
        );
      if (!best) break;
      chosen.push(best.condition);
      matches = matches.filter(best.condition.test);
    }
    const outer = chosen.filter(({ at }) => at > 0).sort((a, b) => b.at - a.at);
    const subject =
      (/^[a-z][a-z\d-]*$/.test(tag) ? tag : '*') +
      chosen.flatMap(({ name, at }) => (at === 0 ? name : [])).join('');
    return { selector: [...outer.map(({ name }) => name), subject].join(' '), matches };
  }

  private scopesOf(box: Box): Set<string> {
    const scopes =
      this.scopes.get(box) ??
      new Set(
        ancestorsOf(box, 25).flatMap((each) =>
          /^(?:html|body)$/.test(each.element.name) ? [] : namesOf(each),
        ),
      );
    this.scopes.set(box, scopes);
    return scopes;
  }

  private distanceOf(box: Box | undefined, name: string): number {
    return (box ? ancestorsOf(box, 25) : []).findIndex((each) => namesOf(each).includes(name)) + 1;
  }
}

/** A selector for a field inside a card: the tag, with a qualifier if all of the boxes share one. */
export function pickFor(boxes: Box[]): string {
  const [qualifier = ''] = common(boxes.map(({ qualifiers }) => qualifiers)).sort(
    (a, b) => costOf(a) - costOf(b),
  );
  return (boxes[0]?.element.name ?? '') + qualifier;
}
