import { type Clock, SECOND } from '../clock.js';
import type { Config, Feed } from '../config/config.js';
import { composeMessage } from '../deliver/compose.js';
import { laneSettings } from '../deliver/lanes.js';
import type { Pauses } from '../deliver/pauses.js';
import type { Shortener } from '../fetch/shortener.js';
import { keyOf } from '../hash.js';
import type { Candidate } from '../pipeline/index.js';
import type { Store } from '../store/store.js';
import type { Page } from './feed-reader.js';
import type { FeedState } from './feed-state.js';
import { firstPosts, Novelty } from './novelty.js';

/** GitHub gives up on a webhook after ten seconds. */
const HOOK_SHORTENING_TIME = 2 * SECOND;

export interface IntakeParts {
  clock: Clock;
  config: () => Config;
  store: Store;
  shortener: Shortener;
  pauses: Pauses;
}

export interface Selection {
  posts: Candidate[];
  /** New, but held back by `new`. */
  skipped: number;
  /** The keys of the pages that `new` applies to. */
  firstPages: Set<string>;
  learned: ReadonlyMap<number, number>;
}

/** What a webhook brought for one of its feeds. */
export interface Arrival {
  feed: Feed;
  posts: Candidate[];
}

export type ShortLinks = ReadonlyMap<string, string>;

/** Takes entries into the outbox. An entry is marked as seen and queued in one transaction, or not at all. */
export class Intake {
  constructor(private readonly parts: IntakeParts) {}

  select(feed: Feed, pages: Page[], state: FeedState | undefined): Selection {
    const novelty = new Novelty(this.parts.store, feed, state);
    const { isNewFeed } = novelty;
    const firstPages = new Set<string>();
    const fresh: Candidate[] = [];
    const limited: Candidate[] = [];
    for (const { key, parent, result } of pages) {
      if (isNewFeed || state?.unread?.includes(key) || (parent && firstPages.has(parent.key)))
        firstPages.add(key);
      for (const { candidate, old } of result?.batch ? novelty.judge(result.batch) : []) {
        if (!old) fresh.push(candidate);
        const cameSince = !isNewFeed && (candidate.published ?? 0) > (state?.readAt ?? Infinity);
        if (!old && firstPages.has(key) && !cameSince) limited.push(candidate);
      }
    }
    const skipped = new Set(limited);
    for (const candidate of firstPosts(limited, feed.settings.new)) skipped.delete(candidate);
    return {
      posts: fresh.filter((candidate) => !skipped.has(candidate)),
      skipped: skipped.size,
      firstPages,
      learned: novelty.learned,
    };
  }

  shorten(feed: Feed, posts: Candidate[]): Promise<ShortLinks> {
    const urls = feed.shorten ? posts.map(({ url }) => url) : [];
    return this.parts.shortener.shorten(
      this.parts.config().settings.shortener,
      urls,
      feed.settings.hook && HOOK_SHORTENING_TIME,
    );
  }

  commit(feed: Feed, { posts, learned }: Selection, shortLinks: ShortLinks): void {
    if (posts.length > 0 || learned.size > 0)
      this.parts.store.transaction(() => this.queue(feed, posts, learned, shortLinks));
  }

  /** Queues one webhook for each of its feeds, and says how many entries that were. A delivery id counts once. */
  async notify(arrivals: Arrival[], deliveryId: string | undefined): Promise<number> {
    const { store } = this.parts;
    const shortLinks = await Promise.all(arrivals.map(({ feed, posts }) => this.shorten(feed, posts)));
    const learned = new Map(deliveryId ? [[keyOf(`delivery ${deliveryId}`), 0]] : []);
    let queued = 0;
    store.durably(() => {
      for (const [index, { feed, posts }] of arrivals.entries()) {
        if (store.seen.recall(store.seen.ensureFeedId(feed), [...learned.keys()]).size > 0) continue;
        this.queue(feed, posts, learned, shortLinks[index] ?? new Map());
        queued += posts.length;
      }
    });
    return queued;
  }

  private queue(feed: Feed, posts: Candidate[], learned: Selection['learned'], shortLinks: ShortLinks): void {
    const { store, clock, pauses } = this.parts;
    const feedId = store.seen.ensureFeedId(feed);
    const queuedAt = clock.now();
    const lane = { ...feed.place, ...laneSettings(feed) };
    store.seen.record(feedId, learned);
    for (const candidate of posts) {
      const { title, url, topics = [] } = candidate;
      const shortUrl = shortLinks.get(url);
      const post = { feed: feed.name, title, url, shortUrl, mirror: feed.settings.mirror, topics };
      const parcel = { kind: 'post', message: composeMessage(feed, candidate, shortUrl), post } as const;
      store.outbox.add(
        lane,
        { feed: feedId, tag: `batch ${queuedAt}`, queuedAt, parcel },
        pauses.has(feed) ? 'paused' : '',
      );
    }
  }
}
