import type { Config, Target } from '../config/config.js';
import { labelOf } from '../deliver/recorder.js';
import { linkKey } from '../pipeline/hashes.js';
import type { JournalEntry } from '../store/journal-search.js';
import type { Fate } from '../store/journal.js';
import type { Backlog } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import { isWebUrl } from '../text/links.js';
import { type Message, plainMessage, type Span } from '../text/message.js';
import { duration, listed, relative } from '../text/wording.js';

const LINK_WITHOUT_SCHEME = /^[\w-]+(?:\.[\w-]+)+\/\S*$/;
const MOST_FEEDS_NAMED = 5;

export interface WhyParts {
  config: Config;
  store: Store;
  /** Why a feed's entries wait: those of a backlog in the outbox, or else those in the stages. */
  whyWaiting(feedId: number, backlog: Backlog | undefined): string;
}

export interface WhyQuestion {
  /** A link, or words of a title. */
  text: string;
  /** Unset: every channel. */
  target?: Target;
  limit: number;
}

/** One fate of one entry. These names are public. */
export interface WhyRow {
  channel: string;
  feed: string;
  title: string;
  url: string;
  fate: Fate;
  reason: string;
  at: string;
}

/** The hashes of the link in a text: as it is, and as it may have been before somebody copied it from a browser. */
function linksIn(text: string): number[] {
  const link = LINK_WITHOUT_SCHEME.test(text) ? `https://${text}` : text.split(' ').find(isWebUrl);
  const bare = link?.replace(/#.*/, '').replace(/\/$/, '');
  return link ? [link, `${bare}`, `${bare}/`].map(linkKey) : [];
}

/** What became of the entries that a question means, the latest first. */
export async function fatesOf(
  { config, store, whyWaiting }: WhyParts,
  { text, target, limit }: WhyQuestion,
): Promise<WhyRow[]> {
  const links = linksIn(text);
  const { journalSearch } = store;
  const entries =
    links.length > 0
      ? (links.map((link) => journalSearch.byLink(target, link, limit)).find((found) => found.length > 0) ??
        [])
      : await journalSearch.byWords(target, text, limit);
  const reasonOf = ({ id, feedId, fate, reason }: JournalEntry): string =>
    fate === 'waiting' ? whyWaiting(feedId, store.outbox.backlogAround(id)) : reason;
  return entries.map((entry) => {
    const { feed, title, url, fate, at } = entry;
    return {
      channel: labelOf(entry, config),
      feed,
      title,
      url,
      fate,
      reason: reasonOf(entry),
      at: new Date(at).toISOString(),
    };
  });
}

/** A line for each fate. If there is none, one line says what else is known. */
export async function answerWhy(parts: WhyParts, question: WhyQuestion, now: number): Promise<Message[]> {
  const rows = await fatesOf(parts, { ...question, limit: question.limit + 1 });
  if (rows.length === 0) return [plainMessage(nothingFound(parts, question))];
  const lines = rows
    .slice(0, question.limit)
    .map(({ channel, feed, title, url, fate, reason, at }): Message => {
      const link: Span[] = url ? [{ text: ' → ' }, { text: url, role: 'link', optional: true }] : [];
      const when =
        fate === 'waiting' ? `for ${duration(now - Date.parse(at))}` : relative(Date.parse(at), now);
      const verdict = `${fate} in ${channel} ${when}${reason && ` (${reason})`}: `;
      return { spans: [{ text: verdict }, { text: `[${feed}] ${title}`, role: 'elastic' }, ...link] };
    });
  return rows.length > question.limit
    ? [...lines, plainMessage('There are older ones; more words or the link find them')]
    : lines;
}

function nothingFound({ config, store }: WhyParts, { text, target }: WhyQuestion): string {
  const [link] = linksIn(text);
  const feeds = link ? store.seen.feedsThatSaw(link, target, MOST_FEEDS_NAMED) : [];
  const names = feeds.map((feed) => `${feed.name} in ${labelOf(feed, config)}`);
  if (names.length > 0)
    return `${listed(names)} had that link, but the journal has no row for it: that was too long ago, or it counted as an entry that was known already`;
  const what = link ? 'that link' : 'those words in its title';
  return `No entry with ${what} is in the journal. No feed has listed it yet, or that was too long ago, or it is a known entry in a new form; "feedcrier preview FEED --explain" shows those`;
}
