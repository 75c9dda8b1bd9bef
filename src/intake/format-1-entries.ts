import { bareLink } from '../pipeline/bare-link.js';
import { NO_TITLE } from '../pipeline/draft.js';
import type { Entry } from '../pipeline/entry.js';
import { keyOf } from '../runtime/hash.js';
import type { SeenRow } from '../store/seen.js';
import type { FieldComparison } from './comparison.js';
import type { FeedMemory } from './feed-memory.js';
import type { Match } from './seen-entries.js';

export function format1LinkKey({ format1, hashes }: Entry): number {
  return format1?.link ? keyOf(`link ${bareLink(format1.link)}`) : hashes.link;
}

function format1IdKey({ format1, hashes }: Entry): number | undefined {
  return format1?.id ? keyOf(`id ${format1.id}`) : hashes.id;
}

const titleOf = ({ format1, title }: Entry): string => format1?.title ?? title;
const format1TitleKey = (entry: Entry): number => keyOf(`title ${titleOf(entry)}`);

/** What a feed saw while its database had format 1: single hashes of links, ids and titles, and no dates. */
export class Format1Entries {
  private readonly rows: ReadonlyMap<number, SeenRow>;

  constructor(
    memory: FeedMemory,
    entries: Entry[],
    /** The time of the feed's last read and of this one, and whether the upgrade came between them. */
    private readonly lastRead: { at: number; now: number; wasInFormat1: boolean },
  ) {
    const hashes = entries.flatMap((each) => [
      format1LinkKey(each),
      format1IdKey(each) ?? 0,
      format1TitleKey(each),
    ]);
    this.rows = new Map([...memory.seen(hashes)].filter(([, { traits }]) => traits === null));
  }

  hasLink(entry: Entry): boolean {
    return this.rows.has(format1LinkKey(entry));
  }

  hasId(entry: Entry): boolean {
    return this.rows.has(format1IdKey(entry) ?? 0);
  }

  hasTitle(entry: Entry): boolean {
    // All entries without a title had the same one, which speaks only for those that were there at the time.
    if (titleOf(entry) === NO_TITLE && !this.lastRead.wasInFormat1) return false;
    return this.rows.size > 0 && this.rows.has(format1TitleKey(entry));
  }

  matches(entry: Entry, hasSharedLink: boolean): Match[] {
    if (this.rows.size === 0) return [];
    const title = this.hasTitle(entry) ? 'same' : 'different';
    const link = this.rows.get(format1LinkKey(entry));
    if (link && !link.isShared && !hasSharedLink)
      return [
        { by: 'link', comparison: { link: 'same', title, id: this.compareId(entry, Boolean(link.hadId)) } },
      ];

    // A link with a session in it was another at each poll, and a shared one was any entry's.
    const hadSession = entry.format1?.link !== undefined && this.lastRead.wasInFormat1;
    const isLinkSilent = hasSharedLink || hadSession;
    if (this.hasId(entry) && !entry.hasSharedId)
      return [{ by: 'id', comparison: { id: 'same', title, link: isLinkSilent ? undefined : 'different' } }];
    if (!isLinkSilent || title === 'different') return [];
    const id = this.compareId(entry, entry.format1?.id === undefined);
    return [
      { by: 'title', comparison: { title, id, date: this.cameSince(entry) ? 'different' : undefined } },
    ];
  }

  private compareId(entry: Entry, hadId: boolean): FieldComparison['id'] {
    if (this.hasId(entry)) return 'same';
    return hadId && entry.hashes.id !== undefined ? 'different' : undefined;
  }

  /** A date that still lies ahead is that of an event, and not the time of publishing. */
  private cameSince({ published }: Entry): boolean {
    return published !== undefined && published > this.lastRead.at && published <= this.lastRead.now;
  }
}
