import { bareLink, withoutSession } from './bare-link.js';
import type { Draft } from './draft.js';
import { bareId } from './hashes.js';

const linkOf = ({ url }: Draft): string => bareLink(withoutSession(url));
const idOf = ({ id }: Draft): string => bareId(id);

/** The values that stand on entries which `differ`. */
function sharedValues(
  drafts: Draft[],
  valueOf: (draft: Draft) => string,
  differ: (a: Draft, b: Draft) => boolean,
): Set<string> {
  const firstWith = new Map<string, Draft>();
  const shared = new Set<string>();
  for (const draft of drafts) {
    const value = valueOf(draft);
    const first = firstWith.get(value);
    if (!first) firstWith.set(value, draft);
    else if (differ(first, draft)) shared.add(value);
  }
  return shared;
}

function wordsDiffer(a: Draft, b: Draft): boolean {
  return a.title !== b.title || (!a.title && a.summary !== b.summary);
}

function areDifferentEntries(a: Draft, b: Draft): boolean {
  const haveOneId = a.id !== '' && a.id === b.id;
  return wordsDiffer(a, b) || (a.published !== b.published && !haveOneId);
}

/** Marks the entries that share a link. One with a permalink of its own gets that as its link. */
export function markSharedLinks(drafts: Draft[]): Draft[] {
  const shared = sharedValues(drafts, linkOf, areDifferentEntries);
  if (shared.size === 0) return drafts;
  return drafts.map((draft) => {
    if (!draft.url || !shared.has(linkOf(draft))) return draft;
    const givenUrl = draft.givenUrl ?? draft.url;
    return { ...draft, sharedUrl: draft.url, url: draft.permalink ?? draft.url, givenUrl };
  });
}

/** An id that stands on several entries tells none of them from the others. */
export function markSharedIds(drafts: Draft[]): Draft[] {
  const shared = sharedValues(drafts, idOf, (a, b) => wordsDiffer(a, b) || linkOf(a) !== linkOf(b));
  if (shared.size === 0) return drafts;
  return drafts.map((draft) =>
    draft.id && shared.has(idOf(draft)) ? { ...draft, hasSharedId: true, permalink: undefined } : draft,
  );
}

export function haveOneLink(drafts: Draft[]): boolean {
  const [first] = drafts;
  return (
    first !== undefined &&
    drafts.every((draft) => draft.url === first.url) &&
    drafts.some((draft) => wordsDiffer(first, draft))
  );
}

export function haveSeveralIds(drafts: Draft[]): boolean {
  return new Set(drafts.flatMap(({ id, hasSharedId }) => (id && !hasSharedId ? id : []))).size > 1;
}

/** Ids such as 1, 2, 3 or item-0, item-1 may name a place in the list, and not the entry that stands there. */
export function idsLookLikePlaces(drafts: Draft[]): boolean {
  return drafts.every(({ id }) => Number(/(?<!\d)\d+$/.exec(id)?.[0]) <= drafts.length);
}
