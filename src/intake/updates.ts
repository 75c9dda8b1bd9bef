import type { Entry } from '../pipeline/entry.js';
import { keyOf } from '../runtime/hash.js';
import type { SeenRow } from '../store/seen.js';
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

/** Makes known entries new again whose revision differs from the recorded one. Also gives the rows to record. */
export function withUpdates(
  verdicts: Verdict[],
  recall: (hashes: number[]) => ReadonlyMap<number, SeenRow>,
  mayPost: boolean,
): { verdicts: Verdict[]; learned: Map<number, SeenRow> } {
  const learned = new Map<number, SeenRow>();
  const watched = verdicts.filter(({ entry }) => entry.revision !== undefined);
  const rows = recall(watched.flatMap(({ entry }) => revisionKeysOf(entry)));
  const met = new Set<number>();
  const updated = new Set<Verdict>();
  for (const verdict of watched) {
    const { revision = 0 } = verdict.entry;
    const keys = revisionKeysOf(verdict.entry);
    if (keys.some((key) => met.has(key))) continue;
    const before = keys.map((key) => rows.get(key)?.partner);
    if (isKnown(verdict) && before.some((each) => each !== undefined) && !before.includes(revision))
      updated.add(verdict);
    for (const key of keys) met.add(key);
    for (const key of keys)
      if (rows.get(key)?.partner !== revision) learned.set(key, { partner: revision, traits: '' });
  }
  const isSweeping = updated.size >= MANY_UPDATES && updated.size > watched.filter(isKnown).length / 2;
  if (!mayPost || isSweeping) return { verdicts, learned };
  const asUpdate = ({ entry }: Verdict): Verdict => ({
    entry: { ...entry, isUpdate: true },
    despite: 'it has changed',
  });
  return {
    verdicts: verdicts.map((verdict) => (updated.has(verdict) ? asUpdate(verdict) : verdict)),
    learned,
  };
}
