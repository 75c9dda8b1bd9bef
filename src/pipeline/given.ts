import { type Draft, Dropped, type StepContext } from './draft.js';
import { type EntryHashes, hashesOf } from './hashes.js';
import { cleanText, tidy } from './tidy.js';

/** The hashes that an entry would have if no setting rewrote it. */
export function givenHashesOf(original: Draft, context: StepContext): EntryHashes {
  const tidied = tidy(original, context);
  return hashesOf(
    tidied instanceof Dropped
      ? { ...original, untidyTitle: cleanText(original.title, original.plainTitle) }
      : tidied,
  );
}
