import { excerpt } from '../text/wording.js';
import { type Draft, Dropped, type StepContext } from './draft.js';
import { type EntryHashes, hashesOf } from './hashes.js';
import { cleanText, cleanUrl, tidy } from './tidy.js';
import { draftWithoutSecrets } from './without-secrets.js';

const LONGEST_URL = 2000;

/** An entry that a step dropped, as the source gave it. */
export interface DroppedEntry extends Pick<Dropped, 'rule' | 'cause'> {
  title: string;
  url: string;
  hashes: EntryHashes;
  hasOwnLink: boolean;
}

function unrewritten(original: Draft, context: StepContext): Draft {
  const tidied = tidy(original, context);
  return tidied instanceof Dropped
    ? { ...original, untidyTitle: cleanText(original.title, original.plainTitle) }
    : tidied;
}

/** The hashes that an entry would have if no setting rewrote it. */
export function givenHashesOf(original: Draft, context: StepContext): EntryHashes {
  return hashesOf(unrewritten(original, context));
}

export function droppedEntryOf(
  original: Draft,
  { rule, cause }: Dropped,
  context: StepContext,
): DroppedEntry {
  const draft = unrewritten(original, context);
  const hashes = hashesOf(draft);
  const shown = context.censor ? draftWithoutSecrets(original, context.censor) : original;
  return {
    title: (shown === original ? draft : unrewritten(shown, context)).untidyTitle ?? '',
    url: excerpt(cleanUrl(shown.url), LONGEST_URL),
    rule,
    cause,
    hashes: draft.hasSharedId ? { ...hashes, id: undefined } : hashes,
    hasOwnLink: draft.url !== '' && draft.url !== draft.sharedUrl,
  };
}
