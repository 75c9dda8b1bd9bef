import { keyOf } from '../runtime/hash.js';
import { isWebUrl } from '../text/links.js';
import { bareLink, withoutSession } from './bare-link.js';
import type { Draft } from './draft.js';

/** The five fields that an entry is recognised by, as hashes. They are stored, so their recipes must never change. */
export interface EntryHashes {
  link: number;
  id?: number;
  title: number;
  /** In seconds since 1970. */
  date?: number;
  text?: number;
}

/** The start of a text tells it from others as well as the whole does, and costs less. */
const TEXT_SAMPLE = 1000;

export function linkKey(link: string): number {
  return keyOf(`link ${bareLink(withoutSession(link))}`);
}

/** Hashes are evenly spread, so the sum of two is a hash of the pair. */
export function pairKey(a: number, b: number): number {
  return (a + Math.abs(b) + 1) % 2 ** 52;
}

/** Of the link and the title together. */
export function listingKey({ title, link }: EntryHashes): number {
  return pairKey(title, link);
}

export function bareId(id: string): string {
  return isWebUrl(id) ? withoutSession(id) : id;
}

function textKey(markup: string): number | undefined {
  const words = markup.slice(0, TEXT_SAMPLE).replace(/<[^<>]*>?|\s+/g, '');
  return words ? keyOf(`text ${words}`) : undefined;
}

export function hashesOf({
  url,
  longUrl = url,
  id,
  untidyTitle = '',
  published,
  summary,
}: Draft): EntryHashes {
  return {
    link: linkKey(longUrl),
    id: id ? keyOf(`id ${bareId(id)}`) : undefined,
    title: keyOf(`heading ${untidyTitle}`),
    date: published === undefined ? undefined : Math.floor(published / 1000),
    text: textKey(summary),
  };
}
