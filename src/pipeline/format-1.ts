import { withoutSession } from './bare-link.js';
import { type Draft, NO_TITLE, type StepContext } from './draft.js';
import { rewrite } from './rewrites.js';
import { cleanText } from './tidy.js';
import { bareId } from './hashes.js';

/** The texts whose hashes a database of format 1 holds for an entry. Unset: the entry's own. */
export interface Format1Spellings {
  link?: string;
  id?: string;
  title?: string;
}

/** A title as it was tidied when format 1 was written. This must never change. */
function format1Title(title: string): string {
  let text = /^“[^“”]+”$/.test(title) ? title.slice(1, -1).trim() : title;
  if (text.endsWith('.') && !text.includes('. ')) text = text.replace(/\.+$/, '').trimEnd();
  const isShouting = text.includes(' ') && !/\p{Ll}|\p{Lo}/u.test(text) && /\p{Lu}/u.test(text);
  return (isShouting ? text.toLowerCase().replace(/^./u, (first) => first.toUpperCase()) : text) || NO_TITLE;
}

/** The title as text, with no repair and nothing in the place of a missing one. */
function unrepairedTitle(draft: Draft, original: Draft, context: StepContext): string {
  if (draft.isUntitled) return '';
  if (original.givenTitle === undefined && (draft.plainTitle || !/[^ -~]/.test(draft.title)))
    return draft.untidyTitle ?? '';
  const given = { ...original, title: original.givenTitle ?? original.title };
  const { title, plainTitle } = rewrite(given, { ...context, warn: () => undefined });
  return cleanText(title, plainTitle, (text) => text);
}

export function format1Spellings(
  draft: Draft,
  original: Draft,
  context: StepContext,
): Format1Spellings | undefined {
  const { url, longUrl = url, id } = draft;
  const title = format1Title(unrepairedTitle(draft, original, context));
  const spellings: Format1Spellings = {};
  if (withoutSession(longUrl) !== longUrl) spellings.link = longUrl;
  if (bareId(id) !== id) spellings.id = id;
  if (title !== draft.title) spellings.title = title;
  return Object.keys(spellings).length > 0 ? spellings : undefined;
}
