import type { Feed } from '../config/config.js';
import { type EntryHashes, listingKey } from '../pipeline/hashes.js';
import { fieldNames } from '../python/format.js';
import { compareTraits, type FieldComparison, isSameEntry, reliablePart, traitsOf } from './comparison.js';
import type { Edits } from './earlier-reads.js';
import type { FeedMemory } from './feed-memory.js';
import { type Candidate, mostChanged, type Quirks } from './quirks.js';

const VARYING_FIELDS = ['id', 'date', 'text'] as const;

const givenOf = ({ entry }: Candidate): EntryHashes => entry.given ?? entry.hashes;

/** Whether `format.str.url` draws on more than an entry's link and title. */
function mayTakeVersionFromAnyField({ settings: { format } }: Feed): boolean {
  const fields = ['url', 'link', 'title', 'feed'];
  const groups = fields.flatMap((field) => Object.keys(format?.re?.[field]?.names ?? {}));
  return fieldNames(format?.str?.url ?? []).some((name) => ![...fields, ...groups].includes(name));
}

/**
 * Recognises entries that only look new because the rewrites were edited. A rewritten entry is also remembered as the
 * source gave it, with a digest of the rewrites. While those stay the same, the rewritten form alone counts, so a rewrite
 * may still tell versions apart.
 */
export class GivenForms {
  constructor(
    private readonly memory: FeedMemory,
    private readonly feed: Feed,
    private readonly edits: Edits,
  ) {}

  /** Of the entries that seem new, those that the feed has had in another form. */
  knownAmong(fresh: Candidate[], quirks: Quirks): Set<Candidate> {
    const { memory, feed, edits } = this;
    const states = memory.states(fresh.map((each) => listingKey(givenOf(each))));
    const unrewritten = memory.seen(
      fresh.flatMap(({ entry: { given } }) => (given ? [given.link, listingKey(given)] : [])),
    );
    const comparisons = new Map<Candidate, FieldComparison>();
    const known = new Set<Candidate>();
    for (const candidate of fresh) {
      const given = givenOf(candidate);
      const [rewrites, traits] = states.get(listingKey(given))?.split(' ') ?? [];
      if (rewrites === feed.aspects.rewrites) continue;
      const comparison = [
        traits,
        unrewritten.get(listingKey(given))?.traits,
        unrewritten.get(given.link)?.traits,
      ]
        .flatMap((before) => (before ? compareTraits(traitsOf(given), before) : []))
        .find(({ title }) => title === 'same');
      if (comparison) comparisons.set(candidate, comparison);
      // Without its given form, as after an upgrade or with another parser, the title has to do.
      else if (
        (edits.has('rewrites') || edits.has('reading')) &&
        candidate.keptItsTitle &&
        !quirks.hasSharedTitle(candidate)
      )
        known.add(candidate);
    }

    const regenerated = VARYING_FIELDS.filter((field) => mostChanged([...comparisons.values()], field));
    for (const [candidate, given] of comparisons) {
      const reliability = { ...quirks.reliabilityOf(candidate), regenerated: new Set(regenerated) };
      const isSame = mayTakeVersionFromAnyField(feed)
        ? VARYING_FIELDS.every((field) => given[field] !== 'different' || regenerated.includes(field))
        : isSameEntry(reliablePart(given, reliability), reliability);
      if (isSame) known.add(candidate);
    }
    return known;
  }

  remember(candidates: Candidate[]): void {
    const forms = new Map(
      candidates.flatMap(({ entry: { given } }) => (given ? [[listingKey(given), given]] : [])),
    );
    const states = this.memory.states([...forms.keys()]);
    for (const [key, given] of forms) {
      const state = `${this.feed.aspects.rewrites} ${traitsOf(given)}`;
      if (states.get(key) !== state) this.memory.setState(key, state);
    }
  }
}
