import { str } from '../python/format-value.js';
import { keyOf } from '../runtime/hash.js';
import type { Draft, Recipe } from './draft.js';
import { valuesOf } from './rewrites.js';
import { plainText } from './tidy.js';

/** What `updates` compares. It is stored, so its recipe must never change. */
export interface Revision {
  /** Of all the fields that count, as the steps left them. */
  hash: number;
  /** Of each of those fields, as the source gave it. */
  given: Record<string, number>;
}

export function revisionOf(draft: Draft, original: Draft, fields: string[], recipe: Recipe): Revision {
  const values = valuesOf(draft, recipe);
  const givenValues = valuesOf(original, recipe);
  const texts = fields.map((field) => {
    const name = field === 'link' ? 'url' : field;
    const text = wordsOf(values(name), field === 'title');
    const isUntouched = givenValues(name) === values(name);
    return {
      field,
      text,
      given: isUntouched ? text : wordsOf(givenValues(name), field === 'title' && original.plainTitle),
    };
  });
  return {
    hash: keyOf(texts.map(({ text }) => text).join('\0')),
    given: Object.fromEntries(texts.map(({ field, given }) => [field, keyOf(given)])),
  };
}

/** Markup and white space do not count. */
function wordsOf(value: unknown, isPlain: boolean): string {
  return plainText(str(value ?? ''), isPlain).replace(/\s/g, '');
}
