import { type AnyNode, type Element, isComment, isTag, isText } from 'domhandler';
import { html } from 'parse5';
import { groupText, search } from '../../python/regex.js';
import { substitute } from '../../python/substitute.js';
import { blockEdge, gatherText } from '../html.js';
import { escapeMarkup } from '../markup.js';
import { SiblingPositions } from '../siblings.js';
import type { Comparison, Pipe, Trait } from './rules.js';

/** The work limit: enough for rules that look at each node many times, but it stops runaway matching. */
const BASE_STEPS = 2_000_000;
const STEPS_PER_CHARACTER = 4;
const VOID_TAGS = new Set('area base br col embed hr img input link meta param source track wbr'.split(' '));

/** Unlike elsewhere, a no-break space is no space in hext. */
const collapse = (text: string): string => text.replace(/[ \t-\r]+/g, ' ').replace(/^ | $/g, '');

/** Reads values and traits from the nodes of one page, and enforces the work limit. */
export class Inspector {
  private stepsLeft: number;
  private readonly positions = new SiblingPositions();

  constructor(private readonly source: string) {
    this.stepsLeft = BASE_STEPS + source.length * STEPS_PER_CHARACTER;
  }

  spend(steps: number): void {
    this.stepsLeft -= steps;
    if (this.stepsLeft < 0)
      throw new Error('hext passed its work limit on this page; make the rule more specific');
  }

  value(node: AnyNode, subject: string): string | undefined {
    if (!subject.startsWith('@')) return isTag(node) ? node.attribs[subject] : undefined;
    if (subject === '@inner-html') return isTag(node) ? this.innerHtml(node) : '';
    const text = gatherText(node, (element) => {
      this.spend(1);
      return subject === '@text' ? blockEdge(element) : '';
    });
    this.spend(text.length / 32);
    return subject === '@text' ? collapse(text) : text;
  }

  has(element: Element, trait: Trait): boolean {
    switch (trait.kind) {
      case 'child-count':
        return element.children.filter(isTag).length === trait.count;
      case 'attribute-count':
        return Object.keys(element.attribs).length === trait.count;
      case 'type-matches':
        return search(trait.pattern, this.spelling(element)) !== null;
      case 'not':
        return !trait.traits.some((other) => this.has(element, other));
      case 'nth': {
        const position = this.positions.of(element, trait);
        const rounds = (position - trait.offset) / trait.step;
        return position === trait.offset || (Number.isInteger(rounds) && rounds > 0);
      }
    }
  }

  /** A custom tag keeps the letter case that the page gave it. */
  private spelling({ name, startIndex }: Element): string {
    const isCustom = html.getTagID(name) === html.TAG_ID.UNKNOWN && startIndex !== null;
    return isCustom ? this.source.slice(startIndex + 1, startIndex + 1 + name.length) : name;
  }

  private innerHtml(element: Element): string {
    const isRaw = element.name === 'script' || element.name === 'style';
    const pieces = element.children.map((child) => {
      this.spend(1);
      if (isText(child)) return isRaw ? child.data : escapeMarkup(child.data);
      if (!isTag(child)) return isComment(child) ? `<!--${child.data}-->` : '';
      const attributes = Object.entries(child.attribs).map(
        ([name, value]) => ` ${name}="${escapeMarkup(value).replaceAll('"', '&quot;')}"`,
      );
      const start = `<${child.name}${attributes.join('')}`;
      return VOID_TAGS.has(child.name) ? `${start}/>` : `${start}>${this.innerHtml(child)}</${child.name}>`;
    });
    return pieces.join('');
  }
}

export function satisfies(value: string, comparison: Comparison): boolean {
  if ('pattern' in comparison) return search(comparison.pattern, value) !== null;
  const { operator, text } = comparison;
  if (operator === '==') return value === text;
  if (operator === '^=') return value.startsWith(text);
  if (operator === '$=') return value.endsWith(text);
  if (operator === '*=') return value.includes(text);
  const words = collapse(value).split(' ');
  return collapse(text)
    .split(' ')
    .every((word) => words.includes(word));
}

export function applyPipe(value: string, pipe: Pipe): string {
  switch (pipe.kind) {
    case 'collapsews':
      return collapse(value);
    case 'tolower':
      return value.toLowerCase();
    case 'toupper':
      return value.toUpperCase();
    case 'prepend':
      return pipe.text + value;
    case 'append':
      return value + pipe.text;
    case 'trim': {
      const characters = Array.from(value);
      const isKept = (character: string): boolean => !pipe.text.includes(character);
      return characters.slice(characters.findIndex(isKept), characters.findLastIndex(isKept) + 1).join('');
    }
    case 'filter': {
      const found = search(pipe.pattern, value);
      return (found && groupText(pipe.pattern, found, pipe.pattern.slots.length > 1 ? 1 : 0)) ?? '';
    }
    case 'replace':
      return substitute(pipe.substitution, value);
  }
}
