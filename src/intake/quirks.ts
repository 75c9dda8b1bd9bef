import type { Entry } from '../pipeline/entry.js';
import type { Batch } from '../pipeline/index.js';
import type { Reliability, FieldComparison, IdentityField } from './comparison.js';
import { keysOf, type Match } from './seen-entries.js';

/** Fewer changed links than this are no evidence that a site has moved. */
const MANY_LINKS = 5;

/** An entry that may be new, with the earlier entries that resemble it. */
export interface Candidate {
  entry: Entry;
  hasSharedLink: boolean;
  matches: Match[];
  isLinkKnown: boolean;
  /** Its title was seen, and nothing shows that it has been published anew since. */
  keptItsTitle: boolean;
}

/** The values that stand more than once. */
export function repeated(values: (number | undefined)[]): Set<number | undefined> {
  const met = new Set<number>();
  const found = new Set<number | undefined>();
  for (const value of values) if (value !== undefined) (met.has(value) ? found : met).add(value);
  return found;
}

/** What a whole document shows about its publisher: which fields it reuses, makes up anew or has changed all at once. */
export class Quirks {
  readonly regenerated: ReadonlySet<IdentityField>;
  private readonly hasStableIds: boolean;
  private readonly moved: ReadonlySet<Candidate>;
  private readonly repeats: Record<'date' | 'text' | 'moment' | 'title' | 'listing', Set<number | undefined>>;

  constructor(batch: Batch, candidates: Candidate[]) {
    const hashes = candidates.map(({ entry }) => entry.hashes);
    const keys = hashes.map(keysOf);
    this.repeats = {
      date: repeated(hashes.map(({ date }) => date)),
      text: repeated(hashes.map(({ text }) => text)),
      moment: repeated(keys.map(({ moment }) => moment)),
      title: repeated(hashes.map(({ title }) => title)),
      listing: repeated(keys.map(({ title }) => title)),
    };
    const familiar = candidates.flatMap((each) => this.unmistakable(each) ?? []);
    this.regenerated = new Set((['id', 'date'] as const).filter((field) => mostChanged(familiar, field)));
    this.hasStableIds =
      batch.hasSeveralIds && !familiar.some(({ id }) => id === 'different') && !reusesIds(batch, candidates);
    this.moved = movedEntries(candidates);
  }

  reliabilityOf({ entry, hasSharedLink }: Candidate): Reliability {
    const shared = new Set<IdentityField>();
    if (hasSharedLink) shared.add('link');
    if (entry.hasSharedId) shared.add('id');
    for (const field of ['date', 'text'] as const) {
      if (this.repeats[field].has(entry.hashes[field])) shared.add(field);
    }
    return { shared, regenerated: this.regenerated, hasStableIds: this.hasStableIds };
  }

  /** Whether the document lists another entry with the same title and date. */
  hasTwin({ entry }: Candidate): boolean {
    return this.repeats.moment.has(keysOf(entry.hashes).moment);
  }

  hasSharedTitle({ entry }: Candidate): boolean {
    return this.repeats.title.has(entry.hashes.title);
  }

  hasMoved(known: Candidate): boolean {
    return this.moved.has(known);
  }

  /** How an entry compares with its earlier self, if its link and title leave no doubt which that is. */
  private unmistakable({ entry, hasSharedLink, matches }: Candidate): FieldComparison | undefined {
    if (this.repeats.listing.has(keysOf(entry.hashes).title)) return undefined;
    const way = hasSharedLink ? 'title' : 'link';
    const comparison = matches.find(({ by }) => by === way)?.comparison;
    const isSame = comparison?.title === 'same' && !(hasSharedLink && comparison.text === 'different');
    return isSame ? comparison : undefined;
  }
}

export function mostChanged(comparisons: FieldComparison[], field: IdentityField): boolean {
  const changed = comparisons.filter((comparison) => comparison[field] === 'different').length;
  return changed > Math.max(comparisons.length / 2, 1);
}

/** One entry may get a new title and a new link at once. If that befalls many, the ids are being used again. */
function reusesIds({ idsLookLikePlaces }: Batch, candidates: Candidate[]): boolean {
  const unfamiliar = candidates.filter(({ isLinkKnown, keptItsTitle }) => !isLinkKnown && !keptItsTitle);
  const disguised = unfamiliar.filter(({ matches }) => matches.some(({ by }) => by === 'id')).length;
  return disguised > candidates.length - unfamiliar.length || (idsLookLikePlaces && disguised > 1);
}

function movedEntries(candidates: Candidate[]): Set<Candidate> {
  const relinked = candidates.filter(({ isLinkKnown, keptItsTitle }) => !isLinkKnown && keptItsTitle);
  // A title that repeats, as "Build passed" does, tells nothing.
  const distinct = new Set(relinked.map(({ entry }) => entry.hashes.title)).size;
  return new Set(
    distinct >= Math.max(MANY_LINKS, relinked.length * 0.8, candidates.length / 2) ? relinked : [],
  );
}
