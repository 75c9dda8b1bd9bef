import { type Feed, pageKeyOf, qualifiedName, sourceOf, type Target, targetKey } from '../config/config.js';
import { keyOf } from '../runtime/hash.js';

/** A row of `feed`, with what its last poll noted. */
export interface RenameCandidate extends Target {
  id: number;
  name: string;
  /** A hash of what it reads. Null until the feed has been in the config since format 1. */
  source: number | null;
  fingerprint: string | null;
  /** As JSON, the key and the digest of each page that was read. */
  digests: string | null;
}

interface Likeness {
  ofFeed(feed: Feed): unknown;
  ofKnown(known: RenameCandidate): unknown;
}

const SAME_SETTINGS: Likeness = { ofFeed: (feed) => feed.fingerprint, ofKnown: (known) => known.fingerprint };
const SAME_SOURCE: Likeness = { ofFeed: (feed) => keyOf(sourceOf(feed)), ofKnown: (known) => known.source };
/** Format 1 noted no source. Its pages stand in, where an address alone says what is read. */
const SAME_PAGES: Likeness = {
  ofFeed: ({ sources, settings }) => Boolean(settings.url && !settings.body) && sources.map(pageKeyOf).join(),
  ofKnown: ({ source, digests }) =>
    source === null ? (JSON.parse(digests ?? '[]') as string[][] | null)?.map(([key]) => key).join() : null,
};

function readsTheSame(feed: Feed, known: RenameCandidate | undefined): boolean {
  if (!known) return false;
  const likenesses = known.source === null ? [SAME_SETTINGS, SAME_PAGES] : [SAME_SOURCE];
  return likenesses.some(({ ofFeed, ofKnown }) => ofFeed(feed) === ofKnown(known));
}

/** The feeds that the database knows under another name, each with its row. `rows` go by `qualifiedName`. */
export function findRenames(
  feeds: readonly Feed[],
  rows: ReadonlyMap<string, RenameCandidate>,
): Map<Feed, RenameCandidate> {
  const ownRow = (feed: Feed): RenameCandidate | undefined => rows.get(qualifiedName(feed.place, feed.name));
  const offered = new Set(rows.values());
  const seeking: Feed[] = [];
  for (const feed of feeds) {
    const own = ownRow(feed);
    if (own && readsTheSame(feed, own)) offered.delete(own);
    else seeking.push(feed);
  }
  const pairs = pairUp(seeking, offered);

  // A feed whose URL was edited keeps its own history, unless the names were passed around.
  for (let size = -1; size !== pairs.size;) {
    size = pairs.size;
    const taken = new Set(pairs.values());
    for (const [feed, row] of pairs) {
      const own = ownRow(feed);
      if (own && (own === row || !taken.has(own))) pairs.delete(feed);
    }
  }
  return pairs;
}

/** Of several feeds that read one source, those go together first whose other settings are equal too. */
function pairUp(seeking: Feed[], offered: Set<RenameCandidate>): Map<Feed, RenameCandidate> {
  const pairs = new Map<Feed, RenameCandidate>();
  for (const { ofFeed, ofKnown } of [SAME_SETTINGS, SAME_SOURCE, SAME_PAGES]) {
    const groups = new Map<string, RenameCandidate[]>();
    for (const known of offered) {
      const mark = `${targetKey(known)} ${ofKnown(known)}`;
      if (!groups.get(mark)?.push(known)) groups.set(mark, [known]);
    }
    for (const feed of offered.size > 0 ? seeking : []) {
      const known = pairs.has(feed)
        ? undefined
        : groups.get(`${targetKey(feed.place)} ${ofFeed(feed)}`)?.shift();
      if (known) pairs.set(feed, known);
      if (known) offered.delete(known);
    }
  }
  return pairs;
}
