import type { EntryHashes } from '../pipeline/hashes.js';

export const IDENTITY_FIELDS = ['link', 'id', 'title', 'date', 'text'] as const;
export type IdentityField = (typeof IDENTITY_FIELDS)[number];

/** How an entry compares with an earlier one, field by field. A field that either of them lacks is left out. */
export type FieldComparison = Partial<Record<IdentityField, 'same' | 'different'>>;

/** How far each field of an entry can be relied on to identify it, going by the rest of its document. */
export interface Reliability {
  /** The fields whose value other entries have too. */
  shared: ReadonlySet<IdentityField>;
  /** The fields that the publisher makes up anew for entries that are otherwise the same. */
  regenerated: ReadonlySet<IdentityField>;
  /** Several entries have ids, and known entries have kept theirs. */
  hasStableIds: boolean;
}

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';
const TRAIT_LENGTH = 3;
/** The largest prime that fits three digits, so that dates at regular intervals get different traits. */
const TRAIT_RANGE = 262_139;
const ABSENT = '...';

function traitOf(value: number | undefined): string {
  if (value === undefined) return ABSENT;
  const bits = Math.abs(value) % TRAIT_RANGE;
  return DIGITS.charAt(bits >> 12) + DIGITS.charAt((bits >> 6) & 63) + DIGITS.charAt(bits & 63);
}

/** An entry's traits are three characters for each of its five fields. They are stored, so this must never change. */
export function traitsOf(hashes: EntryHashes): string {
  return IDENTITY_FIELDS.map((field) => traitOf(hashes[field])).join('');
}

export function compareTraits(now: string, before: string): FieldComparison {
  const comparison: FieldComparison = {};
  for (const [index, field] of IDENTITY_FIELDS.entries()) {
    const start = index * TRAIT_LENGTH;
    const trait = now.slice(start, start + TRAIT_LENGTH);
    if (trait !== ABSENT && !before.startsWith(ABSENT, start))
      comparison[field] = before.startsWith(trait, start) ? 'same' : 'different';
  }
  return comparison;
}

/** Leaves out of a comparison the fields that cannot be relied on in this document. */
export function reliablePart(given: FieldComparison, { shared, regenerated }: Reliability): FieldComparison {
  const comparison = { ...given };
  for (const field of regenerated) if (comparison[field] === 'different') delete comparison[field];
  for (const field of shared) {
    const backsTheTitle = field === 'date' && given.title === 'same';
    if (field === 'id' || (comparison[field] === 'same' && !backsTheTitle)) delete comparison[field];
  }
  // A title and a text that both hold a score or an age change together, and that makes no new entry.
  if (!comparison.id && !comparison.date) delete comparison.text;
  return comparison;
}

function weightOf(
  field: IdentityField,
  says: 'same' | 'different',
  { shared, hasStableIds }: Reliability,
): number {
  if (says === 'different') return field === 'id' && shared.has('link') ? -2 : -1;
  if (field === 'link') return 2;
  return field === 'id' && hasStableIds ? 3 : 1;
}

/** Adds up the points of docs/sources.md. A tie counts as another entry, so that nothing is lost. */
export function isSameEntry(comparison: FieldComparison, reliability: Reliability): boolean {
  let sum = 0;
  for (const field of IDENTITY_FIELDS) {
    const says = comparison[field];
    if (says) sum += weightOf(field, says, reliability);
  }
  return sum > 0;
}
