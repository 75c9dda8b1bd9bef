import type { Entry } from '../pipeline/entry.js';
import type { Revision } from '../pipeline/revision.js';
import { keyOf } from '../runtime/hash.js';
import type { Edits } from './earlier-reads.js';
import type { FeedMemory } from './feed-memory.js';
import { repeated } from './quirks.js';
import { isKnown, type Verdict } from './verdict.js';

/** When this many entries change at once, and most of all, the publisher has changed its layout and not its news. */
const MANY_UPDATES = 4;

/** With a digest of the rewrites that made it. Format 3 stored the hash alone. */
type StoredRevision = (Revision & { rewrites: string }) | number;

/** By its id, and by its link if that is its own, also as it was before any rewrite. Else by its title. */
function revisionKeysOf(entry: Entry, sharedGivenLinks: ReadonlySet<number | undefined>): number[] {
  const { hashes, hasSharedId, sharedLink, given } = entry;
  const links =
    sharedLink === hashes.link
      ? []
      : [hashes.link, sharedGivenLinks.has(given?.link) ? undefined : given?.link];
  const marks = [hasSharedId ? undefined : hashes.id, ...links].filter((mark) => mark !== undefined);
  return [...new Set(marks.length > 0 ? marks : [hashes.title, given?.title ?? hashes.title])].map((mark) =>
    keyOf(`revision ${mark}`),
  );
}

/** After an edit of the rewrites, an entry may differ for that reason alone. So the source must have changed too. */
function hasChanged(now: Revision & { rewrites: string }, before: StoredRevision, edits: Edits): boolean {
  if (typeof before === 'number') return before !== now.hash && !edits.has('rewrites');
  const differsAsGiven = Object.entries(now.given).some(
    ([field, hash]) => (before.given[field] ?? hash) !== hash,
  );
  return before.hash !== now.hash && (before.rewrites === now.rewrites || differsAsGiven);
}

/** Makes known entries new again whose revision differs from the recorded one. */
export function withUpdates(
  verdicts: Verdict[],
  memory: FeedMemory,
  rewrites: string,
  edits: Edits,
): Verdict[] {
  const sharedGivenLinks = repeated(verdicts.map(({ entry }) => entry.given?.link));
  const watched = verdicts.flatMap((verdict) => {
    const { revision } = verdict.entry;
    return revision
      ? {
          verdict,
          revision: { ...revision, rewrites },
          keys: revisionKeysOf(verdict.entry, sharedGivenLinks),
        }
      : [];
  });
  const recorded = memory.states(watched.flatMap(({ keys }) => keys));
  const met = new Set<number>();
  const updated = new Set<Verdict>();
  for (const { verdict, revision, keys } of watched) {
    if (keys.some((key) => met.has(key))) continue;
    const earlier = keys
      .flatMap((key) => recorded.get(key) ?? [])
      .map((json) => JSON.parse(json) as StoredRevision);
    if (
      isKnown(verdict) &&
      earlier.length > 0 &&
      earlier.every((before) => hasChanged(revision, before, edits))
    )
      updated.add(verdict);
    const state = JSON.stringify(revision);
    for (const key of keys) {
      met.add(key);
      if (recorded.get(key) !== state) memory.setState(key, state);
    }
  }
  const known = watched.filter(({ verdict }) => isKnown(verdict)).length;
  const isNewLayout = updated.size >= MANY_UPDATES && updated.size > known / 2;
  // Another parser may read other words out of the same entry.
  if (isNewLayout || edits.has('reading')) return verdicts;
  return verdicts.map((verdict) =>
    updated.has(verdict)
      ? { entry: { ...verdict.entry, isUpdate: true }, despite: 'it has changed' }
      : verdict,
  );
}
