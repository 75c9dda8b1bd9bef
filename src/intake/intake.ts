import { type Config, type Feed, isChatService, screeningPlugins, type Target } from '../config/config.js';
import { composeMessage, UPDATED } from '../deliver/compose.js';
import type { Pauses } from '../deliver/pauses.js';
import { laneSettings } from '../deliver/timing.js';
import type { Shortener } from '../fetch/shortener.js';
import { type Entry, summaryOf } from '../pipeline/entry.js';
import type { Page } from '../read/feed-reader.js';
import type { Clock } from '../runtime/clock.js';
import { keyOf } from '../runtime/hash.js';
import { LEVELS } from '../store/outbox.js';
import { BARE_ROW, type SeenRow } from '../store/seen.js';
import type { Store } from '../store/store.js';
import { linkedMessage } from '../text/message.js';
import { SECOND } from '../text/units.js';
import { FROM_ARCHIVE, horizonAfter, withoutArchive } from './archive.js';
import { changesOf } from './watches.js';
import type { StateChanges } from '../store/last-states.js';
import type { EarlierReads } from './earlier-reads.js';
import { firstPosts, Novelty } from './novelty.js';
import { inPostingOrder } from './order.js';
import { isKnown, type Verdict } from './verdict.js';

/** GitHub gives up on a webhook after ten seconds. */
const HOOK_SHORTENING_TIME = 2 * SECOND;
/** Stands where a feed's name would. */
const SAY = '(say)';

export interface IntakeParts {
  clock: Clock;
  config: () => Config;
  store: Store;
  shortener: Shortener;
  pauses: Pauses;
  /** Told of each feed that brought a new entry, and of each webhook, also one that the filters emptied. */
  onNews?(feed: Feed): void;
}

export interface Selection {
  posts: Entry[];
  /** New, but held back by `new`. */
  skipped: number;
  /** The keys of the pages that `new` applies to. */
  firstPages: Set<string>;
  /** Unseen, but older than all that the feed had before. */
  archived: number;
  horizon?: number;
  learned: ReadonlyMap<number, SeenRow>;
  states: StateChanges;
}

/** What a webhook brought for one of its feeds. */
export interface Notification {
  feed: Feed;
  posts: Entry[];
  told?: ReadonlyMap<string, string>;
}

export type ShortLinks = ReadonlyMap<string, string>;

/** The first line has the link, and whatever else the entry holds. */
function lineByLine(entry: Entry): Entry[] {
  const [first = entry.title, ...rest] = entry.lines ?? [];
  return [
    { ...entry, title: first },
    ...rest.map((title) => ({ title, url: '', hashes: entry.hashes, isSequel: true })),
  ];
}

/** Takes entries into the outbox. An entry is marked as seen and queued in one transaction, or not at all. */
export class Intake {
  constructor(private readonly parts: IntakeParts) {}

  select(feed: Feed, pages: Page[], state: EarlierReads | undefined): Selection {
    if (feed.settings.watch) {
      const { changed, baselines } = changesOf(this.parts.store, feed, pages);
      const posts = changed.flatMap(({ result }) => result?.batch?.entries ?? []);
      return { posts, states: baselines, skipped: 0, archived: 0, firstPages: new Set(), learned: new Map() };
    }
    const now = this.parts.clock.now();
    const novelty = new Novelty(this.parts.store, feed, state, now);
    const { isNewFeed } = novelty;
    const firstPages = new Set<string>();
    const verdicts: Verdict[] = [];
    const onFirstRead = new Set<Entry>();
    for (const { key, parent, result } of pages) {
      const ofPage = result?.batch ? novelty.judge(result.batch) : [];
      // A new URL that lists known entries is the same feed at another address, and all that is new there is news.
      const isNewSource =
        !parent && state?.pages?.includes(key) === false && ofPage.length > 0 && !ofPage.some(isKnown);
      if (isNewFeed || isNewSource || state?.unread?.includes(key) || (parent && firstPages.has(parent.key)))
        firstPages.add(key);
      for (const verdict of ofPage) {
        verdicts.push(verdict);
        const cameSince = !isNewFeed && (verdict.entry.published ?? 0) > (state?.readAt ?? Infinity);
        if (firstPages.has(key) && !cameSince) onFirstRead.add(verdict.entry);
      }
    }
    const sifted = firstPages.size > 0 ? verdicts : withoutArchive(verdicts, feed, state);
    const fresh = sifted.flatMap(({ entry, old }) => (old ? [] : entry));
    const limited = fresh.filter((entry) => onFirstRead.has(entry));
    const skipped = new Set(limited);
    for (const entry of firstPosts(limited, novelty.firstReadLimit)) skipped.delete(entry);
    return {
      posts: fresh.filter((entry) => !skipped.has(entry)),
      skipped: skipped.size,
      firstPages,
      archived: sifted.filter(({ old }) => old === FROM_ARCHIVE).length,
      horizon: horizonAfter(verdicts, feed, state?.horizon, now),
      learned: novelty.learned,
      states: novelty.memory.newStates,
    };
  }

  /** Entries that plugins have yet to see may get other links, or be dropped. Theirs are shortened afterwards. */
  async shorten(feed: Feed, posts: Entry[]): Promise<ShortLinks> {
    return this.isScreened ? new Map() : this.shortLinksOf(feed, posts);
  }

  shortLinksOf(feed: Feed, posts: Entry[]): Promise<ShortLinks> {
    const urls = feed.shorten ? posts.map(({ url }) => url) : [];
    return this.parts.shortener.shorten(
      this.parts.config().settings.shortener,
      urls,
      feed.settings.hook && HOOK_SHORTENING_TIME,
    );
  }

  commit(feed: Feed, { posts, skipped, learned, states }: Selection, shortLinks: ShortLinks): void {
    const { store, clock } = this.parts;
    if (posts.length + learned.size + states.size === 0) return;
    store.transaction(() => {
      this.queue(feed, posts, learned, shortLinks);
      store.lastStates.record(
        store.feeds.idOf(feed),
        feed.settings.watch ? 'watch' : 'entry',
        states,
        clock.now(),
      );
    });
    if (posts.length + skipped > 0) this.parts.onNews?.(feed);
  }

  /** Queues one webhook for each of its feeds, and says how many entries that were. A delivery id counts once. */
  async notify(notifications: Notification[], deliveryId: string | undefined): Promise<number> {
    const { store, clock } = this.parts;
    const shortLinks = await Promise.all(notifications.map(({ feed, posts }) => this.shorten(feed, posts)));
    const learned = new Map(deliveryId ? [[keyOf(`delivery ${deliveryId}`), BARE_ROW]] : []);
    let queued = 0;
    store.durably(() => {
      for (const [index, { feed, posts, told }] of notifications.entries()) {
        const feedId = store.feeds.idOf(feed);
        if (store.seen.recall(feedId, [...learned.keys()]).size > 0) continue;
        if (told) store.lastStates.record(feedId, 'hook', told, clock.now());
        this.queue(feed, posts, learned, shortLinks[index] ?? new Map());
        queued += posts.length;
      }
    });
    for (const { feed } of notifications) this.parts.onNews?.(feed);
    return queued;
  }

  /** Queues an admin's own words as urgent posts, and waits for the disk. */
  say(target: Target, lines: string[]): void {
    const { store, clock } = this.parts;
    const queuedAt = clock.now();
    store.durably(() => {
      const feed = store.feeds.speakerId(target, SAY);
      for (const title of lines) {
        const post = { feed: SAY, title, url: '', mirror: true, topics: [] };
        store.outbox.add(
          { ...target, level: LEVELS.urgent, idle: 0 },
          { feed, tag: `batch ${queuedAt}`, queuedAt, kind: 'post', message: linkedMessage(title), post },
        );
      }
    });
  }

  private queue(feed: Feed, posts: Entry[], learned: Selection['learned'], shortLinks: ShortLinks): void {
    const { store, clock } = this.parts;
    const feedId = store.feeds.idOf(feed);
    store.seen.record(feedId, learned);
    const entries = inPostingOrder(posts, feed);
    if (this.isScreened) store.unscreened.add(feedId, entries, clock.now());
    else this.addToOutbox(feed, feedId, entries, shortLinks);
  }

  private get isScreened(): boolean {
    return screeningPlugins(this.parts.config()).length > 0;
  }

  addToOutbox(feed: Feed, feedId: number, entries: Entry[], shortLinks: ShortLinks): void {
    const { store, clock, pauses } = this.parts;
    const queuedAt = clock.now();
    const lane = { ...feed.place, ...laneSettings(feed) };
    const isChat = isChatService(feed.place);
    for (const entry of isChat ? entries : entries.flatMap(lineByLine)) {
      const { title, url, author, published, image, topics = [] } = entry;
      const shortUrl = shortLinks.get(url);
      const post = {
        feed: feed.name,
        title: entry.isUpdate ? UPDATED + title : title,
        url,
        shortUrl,
        summary: summaryOf(entry),
        author,
        published,
        image,
        ...(feed.postsCards && { isCard: true, lines: entry.lines }),
        ...(isChat && feed.mentions.length > 0 && { mentions: feed.mentions }),
        mirror: feed.settings.mirror,
        topics,
      };
      const message = composeMessage(feed, entry, shortUrl);
      store.outbox.add(
        lane,
        { feed: feedId, tag: `batch ${queuedAt}`, queuedAt, kind: 'post', message, post },
        pauses.has(feed) ? 'paused' : '',
      );
    }
  }
}
