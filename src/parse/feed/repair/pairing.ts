import { COMMON_TAGS } from '../../markup.js';
import { isContainerName, isEntryName } from '../names.js';
import type { Tag } from './tags.js';

/** An element. The tags inside it are those from `first` up to `last`, which is not included. */
export interface ElementRange {
  tag: Tag;
  first: number;
  last: number;
}

/** Pairs start and end tags by name, never across the edge of an entry, so that damage stays inside its entry. */
export class Pairing {
  /** The entries that are complete. */
  readonly entries: ElementRange[] = [];
  /** False if the document breaks off before its end tags. */
  isComplete: boolean;
  private readonly unclosed = new Map<string, Tag[]>();
  private entry: Omit<ElementRange, 'last'> | undefined;
  private lastEdge: number | undefined;

  constructor(private readonly tags: Tag[]) {
    this.isComplete = tags[0]?.kind === 'empty';
    for (const [index, tag] of tags.entries()) {
      if (this.isEdge(tag, index)) this.crossEdge(tag, index);
      else if (tag.kind === 'open') this.open(tag, index);
      else if (tag.kind === 'close') this.close(tag, index);
    }
  }

  /** Where the feed's own fields end. */
  get headEnd(): number {
    return (this.entries[0] ?? this.entry)?.first ?? this.tags.length;
  }

  private isEdge(tag: Tag, index: number): boolean {
    return tag.kind !== 'empty' && (isEntryName(tag.name) || endsFeed(tag)) && !this.isQuoted(index);
  }

  private crossEdge(tag: Tag, index: number): void {
    const lacksStart = !this.entry && tag.kind === 'close' && !endsFeed(tag);
    const ended = lacksStart ? this.unopenedEntry(tag, index) : this.entry;
    if (ended) {
      ended.tag.partner = index;
      this.entries.push({ ...ended, last: index });
    }
    this.entry = tag.kind === 'open' ? { tag, first: index + 1 } : undefined;
    this.lastEdge = index;
    this.isComplete ||= endsFeed(tag);
    this.unclosed.clear();
  }

  private open(tag: Tag, index: number): void {
    if (this.namesItsField(index)) return;
    if (!this.unclosed.get(tag.name)?.push(tag)) this.unclosed.set(tag.name, [tag]);
  }

  private close(tag: Tag, index: number): void {
    const start = this.unclosed.get(tag.name)?.pop();
    if (start) start.partner = index;
  }

  /** An entry whose start tag is missing begins after the entry before it, or else at its title. */
  private unopenedEntry(tag: Tag, index: number): Omit<ElementRange, 'last'> | undefined {
    const isItsTitle = ({ name, kind }: Tag, at: number): boolean =>
      at < index && name === 'title' && kind === 'open';
    const first = this.lastEdge === undefined ? this.tags.findLastIndex(isItsTitle) : this.lastEdge + 1;
    return first > 0 && first < index ? { tag, first } : undefined;
  }

  /** Whether a start tag is only text that names its own field, as the second in `<title>The <title> tag</title>`. */
  private namesItsField(index: number): boolean {
    const { tags } = this;
    const is = (offset: number, kind: Tag['kind']): boolean =>
      tags[index + offset]?.name === tags[index]?.name && tags[index + offset]?.kind === kind;
    return is(-1, 'open') && is(1, 'close') && !is(2, 'close') && !COMMON_TAGS.has(tags[index]?.name ?? '');
  }

  /** Whether a tag stands as bare text in a field, as in `<title>The <item> tag</title>`. */
  private isQuoted(index: number): boolean {
    const before = this.tags[index - 1];
    const after = this.tags[index + 1];
    if (before?.kind !== 'open' || after?.kind !== 'close' || after.name !== before.name) return false;
    return !isContainerName(before.name) && this.unclosed.get(before.name)?.at(-1) === before;
  }
}

function endsFeed({ kind, name }: Tag): boolean {
  return kind === 'close' && isContainerName(name);
}

export function childrenOf({ first, last }: ElementRange, tags: Tag[]): ElementRange[] {
  const children: ElementRange[] = [];
  for (let index = first, tag; index < last && (tag = tags[index]);) {
    const inside = ++index;
    if (tag.kind === 'close') continue;
    if (tag.partner > 0 && tag.partner <= last) index = tag.partner;
    // A field with no end tag runs up to the next field.
    else if (tag.kind === 'open') while (index < last && COMMON_TAGS.has(tags[index]?.name ?? '')) index++;
    children.push({ tag, first: inside, last: index });
  }
  return children;
}
