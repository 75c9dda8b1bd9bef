import type { Feed } from '../config/config.js';
import type { Entry } from '../pipeline/entry.js';
import type { Batch } from '../pipeline/index.js';
import type { SeenRow } from '../store/seen.js';
import type { Store } from '../store/store.js';
import { DAY, SECOND } from '../text/units.js';
import { listed } from '../text/wording.js';
import type { EarlierReads } from './earlier-reads.js';
import {
  reliablePart,
  isSameEntry,
  type FieldComparison,
  type IdentityField,
  IDENTITY_FIELDS,
} from './comparison.js';
import { FeedMemory } from './feed-memory.js';
import { format1LinkKey, Format1Entries } from './format-1-entries.js';
import { type Candidate, Quirks } from './quirks.js';
import { SeenEntries, type Match } from './seen-entries.js';
import { withUpdates } from './updates.js';
import { TWICE, type Verdict } from './verdict.js';

const SEEN_BY: Record<Match['by'], string> = {
  link: 'its link was seen',
  id: 'its id was seen',
  moment: 'its title and date were seen',
  title: 'its link is shared, and its title was seen',
};

type Reasons = Omit<Verdict, 'entry'>;

/** All that is known about the entries of one document. */
interface DocumentFacts {
  identity: Batch['identity'];
  candidates: Candidate[];
  quirks: Quirks;
  format1: Format1Entries;
}

/** Says which entries of one poll are new. It writes nothing, but gathers the hashes to remember. */
export class Novelty {
  private readonly seen: SeenEntries;
  readonly memory: FeedMemory;
  private readonly hasHashes: boolean;

  constructor(
    private readonly store: Store,
    private readonly feed: Feed,
    private readonly state: EarlierReads | undefined,
    private readonly now: number,
  ) {
    const feedId = store.feeds.idOf(feed);
    this.hasHashes = store.seen.hasAny(feedId);
    this.memory = new FeedMemory(store, feedId);
    this.seen = new SeenEntries(this.memory);
  }

  /** A feed that was read and held nothing has a history too, unless its settings were to blame. */
  get isNewFeed(): boolean {
    return (
      !this.hasHashes && this.state?.readWith !== this.feed.fingerprint && !this.store.legacy.knows(this.feed)
    );
  }

  get learned(): ReadonlyMap<number, SeenRow> {
    return this.seen.learned;
  }

  judge(given: Batch): Verdict[] {
    const batch = { ...given, entries: this.seen.withFirstTargets(given.entries) };
    const facts = this.factsOf(batch);
    const verdicts = facts.candidates.map((known) => {
      const verdict = this.verdictOn(known, facts);
      this.remember(known, facts);
      return verdict;
    });
    return this.withUpdates(verdicts.map((verdict) => this.withoutOldLinkless(verdict)));
  }

  /** Entries without a link were never recorded, so when `linkless` is switched on, those that are there are old. */
  private withoutOldLinkless(verdict: Verdict): Verdict {
    const wasSwitchedOn = this.state?.readAt !== undefined && !this.state.tookLinkless;
    return wasSwitchedOn && verdict.entry.isLinkless
      ? { entry: verdict.entry, old: 'it was there before linkless was set' }
      : verdict;
  }

  /** After an edit of the settings, an entry may differ for that reason alone. */
  private withUpdates(given: Verdict[]): Verdict[] {
    return withUpdates(given, this.memory, this.state?.readWith === this.feed.fingerprint);
  }

  private factsOf(batch: Batch): DocumentFacts {
    this.seen.load(batch.entries);
    const format1 = this.recallFormat1(batch);
    const candidates = batch.entries.map((entry) => this.candidateOf(entry, batch, format1));
    return { identity: batch.identity, candidates, format1, quirks: new Quirks(batch, candidates) };
  }

  private verdictOn(known: Candidate, { identity, quirks, format1 }: DocumentFacts): Verdict {
    const reasons =
      identity === 'auto' ? this.weigh(known, quirks) : this.judgeByOne(identity, known, format1);
    const entry = withOwnLink(known);
    const goesById = identity === 'id' && entry.hashes.id !== undefined;
    // Others know an entry by its link alone, so their word counts only where the link says which entry it is.
    const linkIdentifies = !goesById && !known.hasSharedLink && !known.isLinkKnown;
    const old = reasons.old ?? this.postedByOldBot(entry, linkIdentifies);
    if (old) return { entry, old };
    const links = [...new Set([entry.hashes.link, format1LinkKey(entry)])];
    return { entry, despite: reasons.despite, links: linkIdentifies ? links : undefined };
  }

  private remember({ entry }: Candidate, { identity, quirks }: DocumentFacts): void {
    this.seen.learn(entry, identity === 'auto' ? quirks.regenerated : new Set());
  }

  private recallFormat1({ entries }: Batch): Format1Entries {
    const { seen, state, now } = this;
    const unsettled = entries.filter(({ hashes }) => !seen.isUnchanged(hashes));
    const lastRead = { at: state?.readAt ?? Infinity, now, wasInFormat1: !seen.hasTraits };
    return new Format1Entries(this.memory, this.hasHashes ? unsettled : [], lastRead);
  }

  private candidateOf(entry: Entry, { identity }: Batch, format1: Format1Entries): Candidate {
    const { seen, state } = this;
    const { hashes, sharedLink, published = 0 } = entry;
    const hasSharedLink = identity === 'auto' && (sharedLink === hashes.link || seen.wasShared(hashes.link));
    const recent = seen.earlierMatches(hashes);
    const knowsItsTitleHere = recent.some(({ by }) => by === 'title');
    const keptItsDate = published <= (state?.readAt ?? Infinity) || recent.some(({ by }) => by === 'moment');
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
