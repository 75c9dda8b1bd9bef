import type { Feed } from '../config/config.js';
import { versionOf } from '../fetch/fetcher.js';
import { HostCoolingDown } from '../fetch/host-limiter.js';
import type { Admission } from '../intake/intake.js';
import type { Page } from '../read/feed-reader.js';
import { VERSION } from '../runtime/about.js';
import { type FeedState, type Mark, nextDue, NOTED_POLLS, RECENT_POLLS } from './feed-state.js';
import type { Tally } from './tally.js';

export interface FinishedPoll {
  feed: Feed;
  pages: Page[];
  /** Unset if there was nothing to parse. */
  admission?: Admission;
  tally?: Tally;
  error?: string;
  startedAt: number;
  now: number;
  chance: number;
}

export function cooldownEnd(pages: Page[], now: number): number {
  return (
    now + Math.max(...pages.map(({ error }) => (error instanceof HostCoolingDown ? error.remaining : 0)))
  );
}

/** A feed's state when its poll came to nothing, through no fault of its own. */
export function postponed(
  { fingerprint }: Feed,
  before: FeedState | undefined,
  now: number,
  due: number,
): FeedState {
  const digests = before?.fingerprint === fingerprint ? before.digests : undefined;
  const polledAt = Math.min(before?.polledAt ?? 0, now);
  return { failures: 0, recent: '', ...before, fingerprint, digests, polledAt, due };
}

export function stateAfter(
  { feed, pages, admission, tally, error, startedAt, now, chance }: FinishedPoll,
  before: FeedState | undefined,
): FeedState {
  const wasRead = pages.some((page) => page.error === undefined);
  const failures = error ? (before?.failures ?? 0) + 1 : 0;
  const ttl = admission ? pages[0]?.result?.parsed.ttl : before?.ttl;
  const lifetime = Math.max(ttl ?? 0, Math.min(...pages.map(({ info }) => info?.lifetime ?? 0)));
  const wasUnread = (key: string): boolean | undefined =>
    admission?.firstPages?.has(key) ?? before?.unread?.includes(key);
  // A cut-off page gets one more first read and no more, because it may never be whole.
  const fellShort = ({ key, error: failure, result }: Page): boolean | undefined =>
    failure !== undefined || (result?.parsed.isCutOff && !before?.unread?.includes(key));
  const unread = pages.filter((page) => fellShort(page) && wasUnread(page.key)).map(({ key }) => key);
  const note = error ?? (tally?.ids ? tally : undefined);
  const poll: [number, (Tally | string)?] = note ? [now, note] : [now];
  return {
    fingerprint: feed.fingerprint,
    version: VERSION,
    due: Math.max(
      nextDue(feed, now, { failures, lifetime, chance, startedAt }),
      wasRead ? 0 : cooldownEnd(pages, now),
    ),
    polledAt: now,
    readAt: wasRead ? now : before?.readAt,
    readWith: wasRead ? feed.fingerprint : before?.readWith,
    aspects: admission ? feed.aspects : before?.aspects,
    tally: tally ?? before?.tally,
    talliedAt: admission ? now : before?.talliedAt,
    failures,
    error,
    alerted: before?.alerted,
    notices: before?.notices,
    digests: digestsOf(feed, pages),
    unread: unread.length > 0 ? unread : undefined,
    pages: pagesRead(pages, before),
    tookLinkless: admission ? feed.settings.linkless === 'post' || undefined : before?.tookLinkless,
    horizon: admission ? admission.horizon : before?.horizon,
    ttl,
    polls: [...(before?.polls ?? []), poll].slice(-NOTED_POLLS),
    recent: ((before?.recent ?? '') + markOf(error, admission)).slice(-RECENT_POLLS),
  };
}

function pagesRead(pages: Page[], before: FeedState | undefined): string[] {
  const wasRead = ({ key, error }: Page): boolean =>
    error === undefined || (before?.pages?.includes(key) ?? true);
  return pages.filter((page) => !page.parent && wasRead(page)).map(({ key }) => key);
}

function markOf(error: string | undefined, admission: Admission | undefined): Mark {
  if (error) return 'x';
  return admission?.ids ? '+' : '.';
}

function digestsOf(feed: Feed, pages: Page[]): FeedState['digests'] {
  // A page that leads to others must be parsed each time, or they would never be visited.
  const isDone = ({ error, parent, result }: Page): boolean =>
    error === undefined && !parent && !result?.parsed.follow?.length;
  return pages.filter(isDone).map(({ key, info }) => [key, info ? versionOf(info, feed) : '']);
}
