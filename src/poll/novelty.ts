import type { Feed } from '../config/config.js';
import { type Batch, type Candidate, identityOf } from '../pipeline/index.js';
import type { Store } from '../store/store.js';
import type { FeedState } from './feed-state.js';

/** As a link's partner: no id stood beside it, or several entries did. */
const NO_ID = 0;
const SHARED = -1;
/** Fewer changed links than this are no evidence that a site has moved. */
const MANY_LINKS = 5;

export interface Verdict {
  candidate: Candidate;
  /** Why the entry is not new. */
  old?: string;
}

/** Says which entries of one poll are new. It writes nothing, but gathers the hashes to remember. */
export class Novelty {
  readonly learned = new Map<number, number>();
  private readonly feedId: number | undefined;
  private readonly hasHashes: boolean;
  private readonly met = new Set<number>();

  constructor(
    private readonly store: Store,
    private readonly feed: Feed,
    private readonly state: FeedState | undefined,
  ) {
    this.feedId = store.seen.feedId(feed);
    this.hasHashes = this.feedId !== undefined && store.seen.hasAny(this.feedId);
  }

  /** A feed that was read and held nothing has a history too, unless its settings were to blame. */
  get isNewFeed(): boolean {
    return (
      !this.hasHashes && this.state?.readWith !== this.feed.fingerprint && !this.store.legacy.knows(this.feed)
    );
  }

  judge(batch: Batch): Verdict[] {
    const memory = this.recall(batch);
    const mode = identityOf(this.feed.settings);
    const trustsIds = mode === 'auto' && idsHold(batch, memory);
    const keptItsTitle = ({ keys, published = 0 }: Candidate): boolean =>
      memory.has(keys.title) && published <= (this.state?.readAt ?? Infinity);
    const moved = mode === 'auto' ? movedEntries(batch, memory, keptItsTitle) : undefined;

    return batch.candidates.map((given) => {
      const { link, id, title } = given.keys;
      const wasShared = mode === 'auto' && memory.get(link) === SHARED;
      const isShared = wasShared || given.keys.shared !== undefined;
      const candidate = wasShared && given.permalink ? { ...given, url: given.permalink } : given;
      const identity = isShared ? (id ?? title) : mode === 'id' ? (id ?? link) : link;

      let old: string | undefined;
      if (this.met.has(identity)) old = 'it stands twice in the feed';
      else if (identity === title)
        old = keptItsTitle(given) ? 'its link is shared, and its title was seen' : undefined;
      else if (memory.has(identity)) old = `its ${identity === id ? 'id' : 'link'} was seen`;
      else if (trustsIds && id && memory.has(id)) old = 'its id was seen';
      else if (moved?.has(given)) old = 'the site has moved: its title was seen under another link';
      const hasOwnLink = !isShared || (given.keys.shared ?? link) !== link;
      old ??= this.postedElsewhere(candidate, identity === link || (hasOwnLink && isShared));

      this.met.add(identity);
      this.learn(given, memory);
      return { candidate, old };
    });
  }

  private recall({ candidates }: Batch): ReadonlyMap<number, number> {
    if (this.feedId === undefined || !this.hasHashes) return new Map();
    return this.store.seen.recall(
      this.feedId,
      candidates.flatMap(({ keys }) => [
        keys.link,
        keys.id ?? keys.link,
        keys.title,
        ...(keys.shared ? [keys.shared] : []),
      ]),
    );
  }

  /** Others know an entry by its link alone, so their word counts only where the link says which entry it is. */
  private postedElsewhere({ url, oldUrl, keys }: Candidate, linkIdentifies: boolean): string | undefined {
    const { store, feed } = this;
    // On the first read after the move, a repeat of everything would be the greater fault.
    const spellings = !this.hasHashes || keys.shared === undefined ? [url, oldUrl] : [url];
    if (
      (linkIdentifies || !this.hasHashes) &&
      spellings.some((link) => link && store.legacy.has(feed, link))
    ) {
      return 'its link was seen by irc-rss-feed-bot';
    }
    const other =
      linkIdentifies && feed.settings.dedup === 'channel' && store.seen.feedThatSaw(feed.place, keys.link);
    return other ? `dedup: its link was seen in this channel by ${other}` : undefined;
  }

  private learn({ keys }: Candidate, memory: ReadonlyMap<number, number>): void {
    const note = (hash: number | undefined, partner: number): void => {
      if (hash !== undefined && !memory.has(hash) && !this.learned.has(hash)) this.learned.set(hash, partner);
    };
    note(keys.link, keys.id ?? NO_ID);
    note(keys.id, NO_ID);
    note(keys.title, NO_ID);
    if (keys.shared !== undefined && memory.get(keys.shared) !== SHARED)
      this.learned.set(keys.shared, SHARED);
  }
}

function idsHold(
  { candidates, idsAllDiffer, idsLookLikePlaces }: Batch,
  memory: ReadonlyMap<number, number>,
): boolean {
  const sitsOnAnothersLink = ({ keys }: Candidate): boolean => {
    const earlier = memory.get(keys.link) ?? NO_ID;
    return earlier > NO_ID && earlier !== keys.id;
  };
  const unfamiliar = candidates.filter(({ keys }) => !memory.has(keys.link) && !memory.has(keys.title));
  // One entry may get a new title and a new link at once. If that befalls many, the ids are being used again.
  const disguised = unfamiliar.filter(({ keys }) => keys.id && memory.has(keys.id)).length;
  const areReused = disguised > candidates.length - unfamiliar.length || (idsLookLikePlaces && disguised > 1);
  return idsAllDiffer && !areReused && !candidates.some(sitsOnAnothersLink);
}

function movedEntries(
  { candidates }: Batch,
  memory: ReadonlyMap<number, number>,
  keptItsTitle: (entry: Candidate) => boolean,
): Set<Candidate> | undefined {
  const relinked = candidates.filter((entry) => !memory.has(entry.keys.link) && keptItsTitle(entry));
  // A title that repeats, as "Build passed" does, tells nothing.
  const distinct = new Set(relinked.map(({ keys }) => keys.title)).size;
  return distinct >= Math.max(MANY_LINKS, relinked.length * 0.8, candidates.length / 2)
    ? new Set(relinked)
    : undefined;
}

/** What a feed with no history posts: the newest entries if all are dated, else the first. The order stays. */
export function firstPosts(candidates: Candidate[], limit: number): Candidate[] {
  const areDated = candidates.every(({ published }) => published !== undefined);
  const ranked = areDated
    ? candidates.toSorted((a, b) => (b.published ?? 0) - (a.published ?? 0))
    : candidates;
  const chosen = new Set(ranked.slice(0, limit));
  return candidates.filter((candidate) => chosen.has(candidate));
}
