import type { Entry } from '../pipeline/entry.js';
import { keyOf } from '../runtime/hash.js';
import type { FeedMemory } from './feed-memory.js';
import { isKnown, type Verdict } from './verdict.js';

/** When this many entries change at once, and most of all, the publisher has changed its layout and not its news. */
const MANY_UPDATES = 4;

/** By its id, and by its link if that is its own. Else by its title. */
function revisionKeysOf({ hashes: { id, link, title }, hasSharedId, sharedLink }: Entry): number[] {
  const marks = [hasSharedId ? undefined : id, sharedLink === link ? undefined : link].filter(
    (mark) => mark !== undefined,
  );
  return (marks.length > 0 ? marks : [title]).map((mark) => keyOf(`revision ${mark}`));
}

/** Makes known entries new again whose revision differs from the recorded one. */
export function withUpdates(verdicts: Verdict[], memory: FeedMemory, mayPost: boolean): Verdict[] {
  const watched = verdicts.filter(({ entry }) => entry.revision !== undefined);
  const recorded = memory.states(watched.flatMap(({ entry }) => revisionKeysOf(entry)));
  const met = new Set<number>();
  const updated = new Set<Verdict>();
  for (const verdict of watched) {
    const revision = String(verdict.entry.revision);
    const keys = revisionKeysOf(verdict.entry);
    if (keys.some((key) => met.has(key))) continue;
    const before = keys.map((key) => recorded.get(key));
    if (isKnown(verdict) && before.some((each) => each !== undefined) && !before.includes(revision))
      updated.add(verdict);
    for (const key of keys) met.add(key);
    for (const key of keys) if (recorded.get(key) !== revision) memory.setState(key, revision);
  }
  const isSweeping = updated.size >= MANY_UPDATES && updated.size > watched.filter(isKnown).length / 2;
  if (!mayPost || isSweeping) return verdicts;
  const asUpdate = ({ entry }: Verdict): Verdict => ({
    entry: { ...entry, isUpdate: true },
    despite: 'it has changed',
  });
  return verdicts.map((verdict) => (updated.has(verdict) ? asUpdate(verdict) : verdict));
}
