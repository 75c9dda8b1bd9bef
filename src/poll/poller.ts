import { VERSION } from '../about.js';
import type { Clock } from '../clock.js';
import { type Config, describeFeed, type Feed } from '../config/config.js';
import type { Alerts } from '../deliver/alerts.js';
import { messageOf } from '../errors.js';
import { HostOnHold } from '../fetch/manners.js';
import type { Log } from '../log.js';
import type { Secrets } from '../secrets.js';
import type { StateTable } from '../store/state.js';
import { StorageError, type Store } from '../store/store.js';
import { count, excerpt, oneLine } from '../wording.js';
import type { FeedReader, Page } from './feed-reader.js';
import { type FeedState, type Mark, nextDelay, RECENT_POLLS } from './feed-state.js';
import { assessHealth } from './health.js';
import type { Intake, Selection, ShortLinks } from './intake.js';

export interface PollerParts {
  clock: Clock;
  config: () => Config;
  log: Log;
  secrets: Secrets;
  store: Store;
  reader: FeedReader;
  intake: Intake;
  alerts: Alerts;
}

export interface PollOptions {
  /** A document that was fetched after this time is not fetched again. Unset: half a period ago. */
  freshAfter?: number;
  /** Past the cache and the validators. */
  force?: boolean;
}

export interface PollResult {
  tally?: string;
  error?: string;
}

interface Reading {
  feed: Feed;
  pages: Page[];
  shortLinks: ShortLinks;
}

export function describeFailure(pages: Page[]): string | undefined {
  const failed = pages.filter(({ error }) => error !== undefined);
  if (!failed[0]) return undefined;
  const others = failed.length > 1 ? `, and ${count(failed.length - 1, 'more page')}` : '';
  return `${messageOf(failed[0].error)} (${failed[0].source.shown}${others})`;
}

/** One poll, from the request to the feed's new state. */
export class Poller {
  readonly states: StateTable<FeedState>;
  /** Polls since the start, by how they went. */
  readonly totals: Record<Mark, number> = { '.': 0, '+': 0, x: 0 };
  private stopped = false;

  constructor(private readonly parts: PollerParts) {
    this.states = parts.store.state('feed');
  }

  /** Reads the feeds side by side, then queues their entries in succession. */
  async poll(feeds: Feed[], options: PollOptions = {}): Promise<PollResult[]> {
    const readings = await Promise.all(feeds.map((feed) => this.read(feed, options)));
    const chance = Math.random();
    return readings.map((reading) => {
      // Stopped, or edited meanwhile: nothing is recorded, so the next poll finds the same entries.
      const isCurrent =
        !this.stopped &&
        this.parts.config().feeds.get(reading.feed.key)?.fingerprint === reading.feed.fingerprint;
      return isCurrent ? this.finish(reading, chance) : {};
    });
  }

  stop(): void {
    this.stopped = true;
  }

  private async read(
    feed: Feed,
    { force, freshAfter = this.parts.clock.now() - feed.period / 2 }: PollOptions,
  ): Promise<Reading> {
    const { reader, intake } = this.parts;
    const state = this.states.get(feed.key);
    const canSkip = !force && state?.fingerprint === feed.fingerprint && state.version === VERSION;
    const pages = await reader.read(feed, {
      freshAfter,
      force,
      digests: canSkip ? state.digests : undefined,
    });
    const needsShortLinks = feed.shorten && !this.stopped && pages.some(({ result }) => result);
    return {
      feed,
      pages,
      shortLinks: needsShortLinks
        ? await intake.shorten(feed, intake.select(feed, pages, state).posts)
        : new Map(),
    };
  }

  private finish({ feed, pages, shortLinks }: Reading, chance: number): PollResult {
    const { clock, intake, log, secrets, alerts } = this.parts;
    const now = clock.now();
    const before = this.states.get(feed.key);
    const base: FeedState = {
      fingerprint: feed.fingerprint,
      due: now,
      polledAt: now,
      failures: 0,
      recent: '',
      ...before,
    };
    const holds = pages.map(({ error }) => (error instanceof HostOnHold ? error : undefined));
    const heldUntil = Math.max(...holds.map((hold) => hold?.until ?? 0));
    // Waiting for a host that turned another feed away is no failure of this one.
    const failure = describeFailure(pages.filter((_, index) => !holds[index] || holds[index].refusal));
    const error = failure && excerpt(oneLine(secrets.hide(failure)), 400);

    let selection: Selection | undefined;
    try {
      // Chosen again now, because other polls may have queued the same links while we waited for the shortener.
      if (pages.some((page) => page.result))
        intake.commit(feed, (selection = intake.select(feed, pages, before)), shortLinks);
    } catch (fault) {
      if (!(fault instanceof StorageError)) throw fault;
      const digests = base.fingerprint === feed.fingerprint ? base.digests : undefined;
      this.states.set(feed.key, {
        ...base,
        digests,
        fingerprint: feed.fingerprint,
        due: now + nextDelay(feed, { failures: 0, chance }),
      });
      return { error: fault.message };
    }

    const queued = selection?.posts.length ?? 0;
    const wasRead = pages.some((page) => page.error === undefined);
    const failures = error ? base.failures + 1 : wasRead ? 0 : base.failures;
    const ttl = selection ? pages[0]?.result?.parsed.ttl : base.ttl;
    const lifetime = Math.max(ttl ?? 0, Math.min(...pages.map(({ copy }) => copy?.lifetime ?? 0)));
    const delay = wasRead || error ? nextDelay(feed, { failures, lifetime, chance }) : 0;
    const mark: Mark = error ? 'x' : queued > 0 ? '+' : '.';
    const state: FeedState = {
      ...base,
      ...(wasRead && { readAt: now, readWith: feed.fingerprint }),
      ...progressOf(pages, selection, base),
      fingerprint: feed.fingerprint,
      version: VERSION,
      due: Math.max(now + delay, wasRead ? 0 : heldUntil),
      polledAt: now,
      failures,
      error: failures > 0 ? (error ?? base.error) : undefined,
      ttl,
      tally: selection ? tallyOf(pages, selection) : base.tally,
      recent: (base.recent + (wasRead || error ? mark : '')).slice(-RECENT_POLLS),
    };
    const { alerts: raised, ...health } =
      wasRead || error ? assessHealth(feed, pages, state, base.failures) : { alerts: [] };
    this.states.set(feed.key, { ...state, ...health });
    this.totals[mark]++;

    for (const warning of pages.flatMap(({ result }) => result?.batch?.warnings ?? []))
      log.warn(`${describeFeed(feed)}: ${warning}`);
    if (error) log.warn(`Cannot read ${describeFeed(feed)}: ${error}`);
    else if (!wasRead) log.info(`Not reading ${describeFeed(feed)} yet: ${describeFailure(pages)}`);
    const tally = selection ? state.tally : undefined;
    if (wasRead)
      log[queued > 0 || selection?.skipped ? 'info' : 'debug'](
        `Read ${describeFeed(feed)}: ${tally ?? 'unchanged'}`,
      );
    for (const alert of raised) alerts.raise(alert);
    return { tally, error: error ?? (wasRead ? undefined : describeFailure(pages)) };
  }
}

/** Which documents need no second look, and which still await their first. */
function progressOf(
  pages: Page[],
  selection: Selection | undefined,
  before: FeedState,
): Pick<FeedState, 'digests' | 'unread'> {
  const digests: Record<string, string> = {};
  for (const { key, copy, result, error, parent } of pages) {
    // A page that leads to others must be parsed each time, or they would never be visited.
    if (copy && error === undefined && !parent && !result?.parsed.follow?.length) digests[key] = copy.digest;
  }
  const wasUnread = (key: string): boolean =>
    selection?.firstPages.has(key) ?? before.unread?.includes(key) ?? false;
  const unread = pages
    .filter(({ key, error }) => error !== undefined && wasUnread(key))
    .map(({ key }) => key);
  return { digests, unread: unread.length > 0 ? unread : undefined };
}

function tallyOf(pages: Page[], { posts, skipped }: Selection): string {
  const batches = pages.flatMap(({ result }) => result?.batch ?? []);
  const records = batches.reduce((sum, { recordCount }) => sum + recordCount, 0);
  const passed = batches.reduce((sum, { candidates }) => sum + candidates.length, 0);
  const others = {
    'seen before': passed - posts.length - skipped,
    'dropped by filters': records - passed,
    'skipped on a first read, as `new` says': skipped,
  };
  return [
    `${posts.length} new`,
    ...Object.entries(others).flatMap(([what, number]) => (number > 0 ? `${number} ${what}` : [])),
  ].join(', ');
}
