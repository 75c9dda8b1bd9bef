import type { Feed } from '../config/config.js';
import type { Entry } from '../pipeline/entry.js';
import { listingKey } from '../pipeline/hashes.js';
import type { Batch } from '../pipeline/index.js';
import type { SeenRow } from '../store/seen.js';
import type { Store } from '../store/store.js';
import { DAY, SECOND } from '../text/units.js';
import { listed } from '../text/wording.js';
import {
  type FieldComparison,
  IDENTITY_FIELDS,
  type IdentityField,
  isSameEntry,
  reliablePart,
} from './comparison.js';
import { type EarlierReads, type Edits, editsSince } from './earlier-reads.js';
import { FeedMemory } from './feed-memory.js';
import { Format1Entries, format1LinkKey } from './format-1-entries.js';
import { GivenForms } from './given-forms.js';
import { type Candidate, Quirks } from './quirks.js';
import { type Match, SeenEntries } from './seen-entries.js';
import { withUpdates } from './updates.js';
import { TWICE, type Verdict } from './verdict.js';

const SEEN_BY: Record<Match['by'], string> = {
  link: 'its link was seen',
  id: 'its id was seen',
  moment: 'its title and date were seen',
  title: 'its link is shared, and its title was seen',
};
/** How many of a channel's removed feeds a new one is compared with. */
const MOST_PREDECESSORS = 20;

type Reasons = Pick<Verdict, 'old' | 'despite'>;

/** All that is known about the entries of one document. */
interface DocumentFacts {
  candidates: Candidate[];
  quirks: Quirks;
  format1: Format1Entries;
}

/** Says which entries of one poll are new. It writes nothing, but gathers the hashes to remember. */
export class Novelty {
  readonly memory: FeedMemory;
  private readonly seen: SeenEntries;
  private readonly givenForms: GivenForms;
  private readonly edits: Edits;
  private readonly hasHashes: boolean;

  constructor(
    private readonly store: Store,
    private readonly feed: Feed,
    private readonly earlier: EarlierReads | undefined,
    private readonly now: number,
  ) {
    const feedId = store.feeds.idOf(feed);
    this.hasHashes = store.seen.hasAny(feedId);
    this.edits = editsSince(earlier, feed);
    this.memory = new FeedMemory(store, feedId);
    this.seen = new SeenEntries(this.memory);
    this.givenForms = new GivenForms(this.memory, feed, this.edits);
  }

  /** A feed that was read and held nothing has a history too, unless its settings were to blame. */
  get isNewFeed(): boolean {
    return (
      !this.hasHashes &&
      this.earlier?.readWith !== this.feed.fingerprint &&
      !this.store.legacy.knows(this.feed)
    );
  }

  get learned(): ReadonlyMap<number, SeenRow> {
    return this.seen.learned;
  }

  judge(batch: Batch): Verdict[] {
    const facts = this.factsOf({ ...batch, entries: this.seen.withFirstTargets(batch.entries) });
    const judged = facts.candidates.map((candidate) => {
      const identity = this.identityOf(candidate);
      const reasons =
        identity === 'auto'
          ? this.weigh(candidate, facts.quirks)
          : this.judgeByOne(identity, candidate, facts.format1);
      this.seen.learn(candidate.entry, identity === 'auto' ? facts.quirks.regenerated : new Set());
      return { candidate, ...reasons };
    });
    const fresh = judged.flatMap(({ candidate, old }) => (old || this.goesById(candidate) ? [] : candidate));
    const rewritten = this.hasHashes ? this.givenForms.knownAmong(fresh, facts.quirks) : undefined;
    const inherited = this.isNewFeed ? this.seenByPredecessors(fresh) : undefined;
    for (const { entry } of inherited?.keys() ?? []) this.seen.markUnposted(entry.hashes.link);
    this.givenForms.remember(facts.candidates);

    const verdicts = judged.map(({ candidate, old, despite }) =>
      this.verdictOn(candidate, {
        old:
          old ??
          (rewritten?.has(candidate)
            ? 'it was seen before the settings were edited'
            : inherited?.get(candidate)),
        despite,
      }),
    );
    return withUpdates(verdicts, this.memory, this.feed.aspects.rewrites, this.edits);
  }

  private factsOf(batch: Batch): DocumentFacts {
    this.seen.load(batch.entries);
    const format1 = this.recallFormat1(batch);
    const candidates = batch.entries.map((entry) => this.candidateOf(entry, format1));
    return { candidates, format1, quirks: new Quirks(batch, candidates) };
  }

  /** What tells this entry from others. */
  private identityOf({
    entry: { linkRewrite, hashes },
    isLinkKnown,
    hasSharedLink,
  }: Candidate): Feed['settings']['identity'] {
    const { identity } = this.feed.settings;
    const isMerged =
      linkRewrite === 'cosmetic' && !hasSharedLink && (isLinkKnown || this.seen.hasMet(hashes.link));
    return identity === 'auto' && (linkRewrite === 'decisive' || isMerged) ? 'link' : identity;
  }

  private goesById({ entry }: Candidate): boolean {
    return this.feed.settings.identity === 'id' && entry.hashes.id !== undefined;
  }

  private verdictOn(candidate: Candidate, { old, despite }: Reasons): Verdict {
    const entry = withOwnLink(candidate);
    // Others know an entry by its link alone, so their word counts only where the link says which entry it is.
    const linkIdentifies = !this.goesById(candidate) && !candidate.hasSharedLink && !candidate.isLinkKnown;
    const reason = old ?? this.postedByOldBot(entry, linkIdentifies) ?? this.wasThereWithoutLink(entry);
    if (reason) return { entry, old: reason };
    const links = linkIdentifies ? [...new Set([entry.hashes.link, format1LinkKey(entry)])] : undefined;
    return { entry, despite, links };
  }

  /** Entries without a link were never recorded, so when `linkless` is switched on, those that are there are old. */
  private wasThereWithoutLink({ isLinkless }: Entry): string | undefined {
    const wasSwitchedOn = this.earlier?.readAt !== undefined && !this.earlier.tookLinkless;
    return wasSwitchedOn && isLinkless ? 'it was there before linkless was set' : undefined;
  }

  /** A feed that got a new name and a new source at once looks like a new one that took a removed one's place. */
  private seenByPredecessors(fresh: Candidate[]): Map<Candidate, string> {
    const { store, feed } = this;
    const keysOf = ({ entry: { hashes, given = hashes }, hasSharedLink }: Candidate): number[] =>
      [hashes, given].map((each) => (hasSharedLink ? listingKey(each) : each.link));
    const reasons = new Map<Candidate, string>();
    for (const { id, name } of store.feeds.removedFrom(feed.place).slice(0, MOST_PREDECESSORS)) {
      const seen = store.seen.recall(id, fresh.flatMap(keysOf));
      for (const candidate of fresh.filter((each) => keysOf(each).some((key) => seen.has(key))))
        reasons.set(candidate, `it was seen by ${name}, which is no longer in the config`);
    }
    return reasons;
  }

  private recallFormat1({ entries }: Batch): Format1Entries {
    const { seen, earlier, now } = this;
    const unsettled = entries.filter(({ hashes }) => !seen.isUnchanged(hashes));
    const lastRead = { at: earlier?.readAt ?? Infinity, now, wasInFormat1: !seen.hasTraits };
    return new Format1Entries(this.memory, this.hasHashes ? unsettled : [], lastRead);
  }

  private candidateOf(entry: Entry, format1: Format1Entries): Candidate {
    const { seen, earlier, feed } = this;
    const { hashes, sharedLink, linkRewrite, published = 0 } = entry;
    const mayBeShared = feed.settings.identity === 'auto' && linkRewrite !== 'decisive';
    const hasSharedLink = mayBeShared && (sharedLink === hashes.link || seen.wasShared(hashes.link));
    const recent = seen.earlierMatches(hashes);
    const knowsItsTitleHere = recent.some(({ by }) => by === 'title');
    const keptItsDate =
      published <= (earlier?.readAt ?? Infinity) || recent.some(({ by }) => by === 'moment');
    return {
      entry,
      hasSharedLink,
      matches: knowsItsTitleHere ? recent : [...recent, ...format1.matches(entry, hasSharedLink)],
      isLinkKnown: seen.has(hashes.link) || format1.hasLink(entry),
      keptItsTitle: keptItsDate && (seen.has(hashes.title) || format1.hasTitle(entry)),
    };
  }

  /** The rule of docs/sources.md. */
  private weigh(known: Candidate, quirks: Quirks): Reasons {
    const reliability = quirks.reliabilityOf(known);
    const matches = [...this.seen.matchesInThisPoll(known.entry.hashes), ...known.matches].map((match) => ({
      ...match,
      comparison: reliablePart(match.comparison, reliability),
    }));
    const match = matches.find((each) => leadsToEntry(each) && isSameEntry(each.comparison, reliability));
    if (match) return { old: match.isOfThisPoll ? TWICE : SEEN_BY[match.by] };
    if (hasSameMoment(known) && !quirks.hasTwin(known)) return { old: 'its title and time were seen' };
    if (quirks.hasMoved(known)) return { old: 'the site has moved: its title was seen under another link' };
    return { despite: matches.map(({ comparison }) => describeDoubt(comparison)).find(Boolean) };
  }

  private judgeByOne(
    identity: 'link' | 'id',
    { entry, isLinkKnown }: Candidate,
    format1: Format1Entries,
  ): Reasons {
    const { link, id } = entry.hashes;
    const byId = identity === 'id' && id !== undefined;
    if (this.seen.hasMet(byId ? id : link)) return { old: TWICE };
    if (byId) return this.seen.has(id) || format1.hasId(entry) ? { old: SEEN_BY.id } : {};
    return isLinkKnown ? { old: SEEN_BY.link } : {};
  }

  private postedByOldBot(
    { url, oldUrl, sharedLink, format1 }: Entry,
    linkIdentifies: boolean,
  ): string | undefined {
    const { store, feed } = this;
    // On the first read after the move, a repeat of everything would be the greater fault.
    const spellings = [url, format1?.link, (!this.hasHashes || sharedLink === undefined) && oldUrl];
    if ((linkIdentifies || !this.hasHashes) && spellings.some((link) => link && store.legacy.has(feed, link)))
      return 'its link was seen by irc-rss-feed-bot';
    return undefined;
  }
}

/** A title and a date alone are no lead; they have a rule of their own. */
function leadsToEntry({ by, comparison }: Match): boolean {
  if (by === 'moment') return comparison.link !== 'different';
  return comparison[by] === 'same' || (by === 'link' && comparison.title === 'same');
}

/** A date at midnight is most likely a day without a time. */
function hasSameMoment({ entry: { hashes }, matches }: Candidate): boolean {
  return ((hashes.date ?? 0) * SECOND) % DAY !== 0 && matches.some(({ by }) => by === 'moment');
}

function describeDoubt(comparison: FieldComparison): string | undefined {
  const saying = (word: string): IdentityField[] =>
    IDENTITY_FIELDS.filter((field) => comparison[field] === word);
  if (saying('same').length === 0 || saying('different').length === 0) return undefined;
  return `an earlier entry had its ${listed(saying('same'))}, but another ${listed(saying('different'))}`;
}

/** A link that entries shared before leads to none of them, while a permalink does. */
function withOwnLink({ entry, hasSharedLink }: Candidate): Entry {
  return hasSharedLink && entry.permalink ? { ...entry, url: entry.permalink } : entry;
}
