import { isRecord } from '../parse/types.js';
import { type EntryContent, summaryOf } from '../pipeline/entry.js';
import { refilledLine } from '../pipeline/template-line.js';
import { cleanText, cleanUrl, plainText } from '../pipeline/tidy.js';
import type { Censor } from '../runtime/secrets.js';
import { BadReturn } from './returns.js';

const CHANGEABLE = ['title', 'url', 'summary', 'author', 'image'] as const;

const LONGEST_FIELD = 16_384;

type Changeable = Record<(typeof CHANGEABLE)[number], string>;

/** What plugins see of an entry or a post. These names are public. */
export function fieldsForPlugin(
  post: EntryContent & { feed: string },
  channel: string,
): Changeable & Record<string, unknown> {
  const { feed, title, url, summary = '', author = '', image = '', published } = post;
  const date = published === undefined ? undefined : new Date(published).toISOString();
  return { feed, channel, title, url, summary, author, image, published: date };
}

export function entryForPlugin(
  entry: EntryContent,
  feed: string,
  channel: string,
): Changeable & Record<string, unknown> {
  const { id = '', categories = [] } = entry.details ?? {};
  return {
    ...fieldsForPlugin({ ...entry, feed, summary: summaryOf(entry) }, channel),
    id,
    categories,
  };
}

/** The entry as a plugin gave it back; undefined if it was dropped. `shown` is what the plugin was given. */
export function entryFromPlugin(
  returned: unknown,
  entry: EntryContent,
  shown: Changeable,
  censor: Censor | undefined,
): EntryContent | undefined {
  if (returned === null) return undefined;
  if (!isRecord(returned))
    throw new BadReturn('entry must return the entry, a changed one, or null to drop it');
  const changes: Partial<Changeable> = {};
  for (const field of CHANGEABLE) {
    const value = returned[field] ?? shown[field];
    if (typeof value !== 'string') throw new BadReturn(`an entry's ${field} must be text`);
    if (value === shown[field]) continue;
    const isLink = field === 'url' || field === 'image';
    if (isLink && value.length > LONGEST_FIELD)
      throw new BadReturn(`an entry's ${field} is too long for a link`);
    // Secrets are hidden before the text is cut to its length, with room for the longest of them.
    const whole = isLink ? cleanUrl(value) : plainText(value.slice(0, LONGEST_FIELD), true);
    const hidden = censor?.[isLink ? 'link' : 'text'](whole) ?? whole;
    changes[field] = isLink ? hidden : cleanText(hidden, true);
  }
  return {
    ...entry,
    ...changes,
    ...(changes.title !== undefined && { lines: undefined, isUntitled: undefined }),
    line: entry.line && refilledLine(entry.line, changes),
  };
}
