import { keyOf } from '../hash.js';
import type { Entry } from './entry.js';

/** The hashes by which an entry is recognised. They are stored, so their recipe must never change. */
export interface Keys {
  link: number;
  id?: number;
  title: number;
  /** Of the link that the entry shares with others. */
  shared?: number;
}

const TRACKING =
  /^(?:utm_\w*|mtm_\w+|pk_(?:campaign|kwd|medium|source)|at_(?:medium|campaign)|ns_(?:campaign|mchannel|source)|(?:fb|g|d|ms|y|tt|tw)clid|msclkid|[gw]braid|mc_[ce]id|_hs(?:enc|mi)|_ga|_gl|igshid|mkt_tok|ref_src|xtor|wt_mc|wt\.mc_id|cmpid|ncid|ocid)(?:=|$)/i;

/** A link without its scheme, `www.` and tracking parameters. */
function bareLink(link: string): string {
  const [, host = '', path = '', query, fragment] =
    /^(?:https?:\/\/(?:www\.)?([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/is.exec(link) ?? [];
  const kept = (mark: string, parameters: string | undefined): string => {
    const rest = parameters?.split('&').filter((parameter) => parameter && !TRACKING.test(parameter));
    return rest?.length ? mark + rest.join('&') : '';
  };
  return host.toLowerCase() + (path || '/') + kept('?', query) + kept('#', fragment);
}

const linkKey = (link: string): number => keyOf(`link ${bareLink(link)}`);

export function keysOf({ url, id, title, sharedUrl }: Entry): Keys {
  return {
    link: linkKey(url),
    id: id ? keyOf(`id ${id}`) : undefined,
    title: keyOf(`title ${title}`),
    shared: sharedUrl === undefined ? undefined : linkKey(sharedUrl),
  };
}

/** The values that stand under more than one title. `values` has one for each entry. */
function underSeveralTitles(entries: Entry[], values: string[]): Set<string> {
  const titles = new Map<string, string>();
  const found = new Set<string>();
  for (const [index, { title }] of entries.entries()) {
    const value = values[index] ?? '';
    if ((titles.get(value) ?? title) !== title) found.add(value);
    titles.set(value, title);
  }
  return found;
}

/** Marks the entries that share a link under different titles. One with a permalink of its own gets that as its link. */
export function markSharedLinks(entries: Entry[]): Entry[] {
  const links = entries.map(({ url }) => bareLink(url));
  const shared = underSeveralTitles(entries, links);
  if (shared.size === 0) return entries;
  const unusable = underSeveralTitles(
    entries,
    entries.map(({ id }) => id),
  );
  return entries.map((entry, index) => {
    if (!entry.url || !shared.has(links[index] ?? '')) return entry;
    if (unusable.has(entry.id)) return { ...entry, sharedUrl: entry.url, id: '', permalink: undefined };
    return {
      ...entry,
      sharedUrl: entry.url,
      url: entry.permalink ?? entry.url,
      givenUrl: entry.givenUrl ?? entry.url,
    };
  });
}

export function idsAllDiffer(entries: Entry[]): boolean {
  const ids = new Set(entries.map(({ id }) => id));
  return entries.length > 1 && ids.size === entries.length && !ids.has('');
}

/** Ids such as 1, 2, 3 or item-0, item-1 may name a place in the list, and not the entry that stands there. */
export function idsLookLikePlaces(entries: Entry[]): boolean {
  return entries.every(({ id }) => Number(/(?<!\d)\d+$/.exec(id)?.[0]) <= entries.length);
}
