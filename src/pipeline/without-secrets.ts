import type { Censor } from '../runtime/secrets.js';
import { withHiddenTexts } from '../text/mask.js';
import type { Draft } from './draft.js';

const TAG = /<[^<>]*>/g;

/** A draft as the source gave it, but without its secrets. The same draft if it has none. */
export function draftWithoutSecrets(draft: Draft, censor: Censor): Draft {
  const hide = (text: string): string => {
    const hidden = censor.text(text);
    // Markup may stand inside a secret, as where a site marks what was searched for.
    const bare = hidden.includes('<') ? hidden.replace(TAG, '') : undefined;
    const hiddenBare = bare && censor.text(bare);
    return hiddenBare && hiddenBare !== bare ? hiddenBare : hidden;
  };
  // The record has most of the draft's texts again.
  const known = new Map<string, string>();
  return withHiddenTexts(draft, (text) => known.get(text) ?? known.set(text, hide(text)).get(text) ?? text);
}
