import type { Entry } from '../pipeline/entry.js';
import { type EntryHashes, listingKey, pairKey } from '../pipeline/hashes.js';
import { BARE_ROW, type SeenRow } from '../store/seen.js';
import { compareTraits, type FieldComparison, traitsOf, type IdentityField } from './comparison.js';

import type { FeedMemory } from './feed-memory.js';

/** An earlier entry that has a key in common with the one being judged. */
export interface Match {
  /** What it was found by. A `moment` is a title with a date, and a `title` is one under a shared link. */
  by: 'link' | 'id' | 'moment' | 'title';
  comparison: FieldComparison;
  isOfThisPoll?: boolean;
}

export function keysOf(hashes: EntryHashes): Record<Match['by'], number | undefined> {
  const { link, id, title, date } = hashes;
  return {
    link,
    id,
    moment: date === undefined ? undefined : pairKey(title, date),
    title: listingKey(hashes),
  };
}

const WAYS = ['link', 'id', 'moment', 'title'] as const;

/** The rows of `seen` that concern one poll. It writes nothing, but collects the rows to store in `learned`. */
export class SeenEntries {
  readonly learned = new Map<number, SeenRow>();
  private readonly stored = new Map<number, SeenRow>();
  /** The traits of this poll's entries, by each of their keys. */
  private readonly met = new Map<number, string>();

  constructor(private readonly memory: FeedMemory) {}

  /** A redirect is asked again after a time, and may then fail or lead elsewhere. An entry goes by its first answer. */
  withFirstTargets(entries: Entry[]): Entry[] {
    const known = this.memory.states(entries.flatMap(({ redirectedFrom }) => redirectedFrom ?? []));
    return entries.map((entry) => {
      const { redirectedFrom, hashes, sharedLink } = entry;
      if (redirectedFrom === undefined) return entry;
      const first = known.get(redirectedFrom);
      if (first === undefined) this.memory.setState(redirectedFrom, String(hashes.link));
      const link = Number(first ?? hashes.link);
      if (link === hashes.link) return entry;
      return {
        ...entry,
        hashes: { ...hashes, link },
        sharedLink: sharedLink === hashes.link ? link : sharedLink,
      };
    });
  }

  load(entries: Entry[]): void {
    const hashes = entries.flatMap(({ hashes, sharedLink }) => [
      ...Object.values(keysOf(hashes)),
      hashes.title,
      sharedLink,
    ]);
    for (const [hash, row] of this.memory.seen(hashes.filter((hash) => hash !== undefined)))
      this.stored.set(hash, row);
  }

  /** False until the feed has been read since the upgrade from format 1. */
  get hasTraits(): boolean {
    for (const { traits } of this.stored.values()) if (traits !== null) return true;
    return false;
  }

  has(hash: number | undefined): boolean {
    return hash !== undefined && this.stored.has(hash);
  }

  /** Whether the entry is stored exactly as it is now. */
  isUnchanged(hashes: EntryHashes): boolean {
    return this.stored.get(hashes.link)?.traits === traitsOf(hashes);
  }

  hasMet(hash: number | undefined): boolean {
    return hash !== undefined && this.met.has(hash);
  }

  wasShared(link: number): boolean {
    return this.stored.get(link)?.isShared ?? false;
  }

  earlierMatches(hashes: EntryHashes): Match[] {
    return this.matches(hashes, (key) => this.stored.get(key)?.traits);
  }

  /** The pages of one feed may number their entries alike, so only its link can show that an entry stands twice. */
  matchesInThisPoll(hashes: EntryHashes): Match[] {
    return this.matches(hashes, (key) => this.met.get(key))
      .filter(({ comparison }) => comparison.link === 'same')
      .map((match) => ({ ...match, isOfThisPoll: true }));
  }

  learn({ hashes, sharedLink }: Entry, regenerated: ReadonlySet<IdentityField>): void {
    const traits = traitsOf(hashes);
    const keys = keysOf(hashes);
    const isShared = sharedLink === hashes.link || this.wasShared(hashes.link);
    const note = (key: number | undefined): void => {
      if (key === undefined || this.met.has(key)) return;
      this.met.set(key, traits);
      if (this.stored.get(key)?.traits !== traits) this.learned.set(key, { traits });
    };
    note(isShared ? keys.title : keys.link);
    // A value that is made up for each request would only fill the database.
    if (!regenerated.has('id')) note(keys.id);
    if (!regenerated.has('date')) note(keys.moment);
    if (!this.has(hashes.title)) this.learned.set(hashes.title, BARE_ROW);

    const link = isShared ? hashes.link : sharedLink;
    const row = link === undefined ? undefined : this.stored.get(link);
    if (link !== undefined && (!row?.isShared || row.traits === null))
      this.learned.set(link, { isShared: true, traits: row?.traits ?? '' });
  }

  markUnposted(link: number): void {
    const row = this.learned.get(link);
    if (row) this.learned.set(link, { ...row, isUnposted: true });
  }

  private matches(hashes: EntryHashes, traitsAt: (key: number) => string | null | undefined): Match[] {
    const keys = keysOf(hashes);
    const own = traitsOf(hashes);
    return WAYS.flatMap((by) => {
      const key = keys[by];
      const traits = key !== undefined && traitsAt(key);
      return traits ? { by, comparison: compareTraits(own, traits) } : [];
    });
  }
}
