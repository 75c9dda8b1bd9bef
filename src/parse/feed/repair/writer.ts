import { decodeEntities, escapeMarkup, readAttributes } from '../../markup.js';
import { FORBIDDEN } from '../damage.js';
import { isEntryName, isContainerName } from '../names.js';
import { isPlainType } from '../records.js';
import { childrenOf, type ElementRange } from './pairing.js';
import type { Tag } from './tags.js';

const XML_NAME = /^[a-z_][\w.:-]*$/;
const SECTION = /<!\[CDATA\[([^]*?)(?:\]\]>|$)|<!--[^]*?-->/gi;

/** An entity may stand for a character that XML forbids. */
function escape(text: string): string {
  return escapeMarkup(text.replace(FORBIDDEN, '').toWellFormed());
}

function element(name: string, attributes: Record<string, string>, content: string): string {
  // Drops `xmlns` declarations: the prefixes are normalised by now, and a declaration could change their meaning.
  const written = Object.entries(attributes)
    .filter(([key]) => XML_NAME.test(key) && !key.startsWith('xmlns'))
    .map(([key, value]) => ` ${key}="${escape(value).replaceAll('"', '&quot;')}"`);
  return `<${name}${written.join('')}>${content}</${name}>`;
}

/** With CDATA unwrapped and entities decoded. Tags stay. */
function textOf(source: string): string {
  let text = '';
  let copied = 0;
  for (const { 0: section, 1: data = '', index } of source.matchAll(SECTION)) {
    text += decodeEntities(source.slice(copied, index)) + data;
    copied = index + section.length;
  }
  return text + decodeEntities(source.slice(copied));
}

/** Writes the elements that were found as a well-formed feed. */
export class FeedWriter {
  private readonly isAtom: boolean;

  constructor(
    private readonly text: string,
    private readonly tags: Tag[],
  ) {
    this.isAtom = tags[0]?.name === 'feed';
  }

  write(root: ElementRange, channel: ElementRange | undefined, entries: ElementRange[]): string {
    const entryName = this.isAtom ? 'entry' : 'item';
    const written = entries.map((entry) => element(entryName, attributesOf(entry), this.fields(entry)));
    const content = this.fields(channel ?? root) + written.join('');
    if (this.isAtom) return element('feed', attributesOf(root), content);
    return element(
      'rss',
      { ...attributesOf(root), version: '2.0' },
      element('channel', attributesOf(channel), content),
    );
  }

  private fields(parent: ElementRange): string {
    return childrenOf(parent, this.tags)
      .filter(({ tag }) => !isEntryName(tag.name) && !isContainerName(tag.name) && XML_NAME.test(tag.name))
      .map((field) => (this.containsFields(field) ? this.group(field) : this.field(field)))
      .join('');
  }

  private containsFields(field: ElementRange): boolean {
    const isPerson =
      /author|creator/.test(field.tag.name) &&
      childrenOf(field, this.tags).some(({ tag }) => tag.name.endsWith('name'));
    return isPerson || field.tag.name === 'media:group';
  }

  private group(field: ElementRange): string {
    const parts = childrenOf(field, this.tags).filter(({ tag }) => XML_NAME.test(tag.name));
    return element(field.tag.name, attributesOf(field), parts.map((part) => this.field(part)).join(''));
  }

  /** Tags inside a field may be unbalanced, so they are written as escaped HTML. */
  private field(field: ElementRange): string {
    const { tag, first, last } = field;
    const attributes = attributesOf(field);
    const source = tag.kind === 'empty' ? '' : this.text.slice(tag.end, this.tags[last]?.start);
    const { type = 'html', mode } = attributes;
    const hasMarkup = last > first || (this.isAtom && type.includes('xhtml'));
    if (!hasMarkup) return element(tag.name, attributes, escape(textOf(source)));
    const isWrapped =
      isPlainType(type) || mode === 'escaped' || mode === 'base64' || /<!\[CDATA\[/i.test(source);
    return element(tag.name, { ...attributes, type }, escape(isWrapped ? textOf(source) : source));
  }
}

function attributesOf(range: ElementRange | undefined): Record<string, string> {
  return readAttributes(range?.tag.attributes ?? '');
}
