import type { Config, Feed } from '../config/config.js';
import type { Delivery } from '../deliver/delivery.js';
import type { Waiting } from '../deliver/waiting.js';
import { labelOf, type Recorder } from '../deliver/recorder.js';
import type { Pauses } from '../deliver/pauses.js';
import type { StageRunner } from '../intake/stages/runner.js';
import type { FeedState } from '../poll/feed-state.js';
import type { Poller } from '../poll/poller.js';
import type { Clock } from '../runtime/clock.js';
import type { Secrets } from '../runtime/secrets.js';
import type { Store } from '../store/store.js';
import { count, duration, excerpt } from '../text/wording.js';
import { describeScope } from './describe.js';

const SHUT_OUT_NAMED = 2;

/** The parts of the running bot that commands and pages look at. */
export interface BotView {
  clock: Clock;
  config: () => Config;
  secrets: Secrets;
  store: Store;
  poller: Poller;
  delivery: Delivery;
  stages: StageRunner;
  recorder: Recorder;
  pauses: Pauses;
  startedAt: number;
  pluginTroubles(): string[];
  uptime(): number;
  /** Whether the config on disk was refused, so that an older one runs. */
  isConfigRefused(): boolean;
}

export interface FeedStatus {
  feed: Feed;
  state?: FeedState;
  isFailing: boolean;
}

export interface Overview {
  connections: ReturnType<Delivery['connections']>;
  waiting: Waiting[];
  waitingCount: number;
  /** Failing feeds first. */
  feeds: FeedStatus[];
  failing: FeedStatus[];
  /** In words. */
  paused: string[];
  /** Empty when all is well. */
  troubles: string[];
}

export function needsAttention({ nature }: Waiting): boolean {
  return nature === 'trouble' || nature === 'starved';
}

/** Why a health check fails, if it does. */
export function ailmentOf({ store, delivery }: BotView): string | undefined {
  if (store.fault) return 'the database cannot be written';
  return delivery.isCutOff() ? 'not connected' : undefined;
}

export function waitingOf({ store, delivery, stages }: BotView, feed: Feed): Waiting[] {
  const feedId = store.feeds.idOf(feed);
  return [...delivery.waiting(store.outbox.backlogOf(feedId)), ...stages.waiting(feedId)];
}

function pausedIn({ config, pauses, store }: BotView): string[] {
  const present = pauses.scopes(config()).map((scope) => {
    const remaining = pauses.remaining(scope);
    return describeScope(scope, config()) + (remaining < Infinity ? ` (${duration(remaining)} more)` : '');
  });
  const removed = store.outbox
    .waitingFeeds()
    .filter(({ id }) => !store.feeds.current(id) && pauses.coversFeed(id));
  return [
    ...present,
    ...removed.map((feed) => `${feed.name} in ${labelOf(feed, config())} (no longer in the config)`),
  ];
}

export function overviewOf(bot: BotView): Overview {
  const { config, store, poller, delivery, isConfigRefused } = bot;
  const all = config().feeds.map((feed): FeedStatus => {
    const state = poller.stateOf(feed);
    return { feed, state, isFailing: Boolean(state?.failures) };
  });
  const failing = all.filter(({ isFailing }) => isFailing);
  const connections = delivery.connections();
  const waiting = [...delivery.waiting(), ...bot.stages.waiting()].sort(
    (a, b) => Number(needsAttention(b)) - Number(needsAttention(a)) || b.count - a.count,
  );
  const channelsWith = (nature: Waiting['nature']): Set<string> =>
    new Set(waiting.filter((group) => group.nature === nature).map(({ label }) => label));
  const stuck = channelsWith('trouble');
  const starved = [...channelsWith('starved')];
  const shutOut = connections.flatMap((connection) => connection.shutOut ?? []);
  const troubles = [
    ...(store.fault ? [store.fault] : []),
    ...connections.filter(({ up }) => !up).map(({ name }) => `${name} is down`),
    ...(isConfigRefused() ? ['the last edit of the config was refused; "reload" says why'] : []),
    ...bot.pluginTroubles(),
    ...shutOut.slice(0, SHUT_OUT_NAMED),
    ...(shutOut.length > SHUT_OUT_NAMED ? [`shut out of ${shutOut.length - SHUT_OUT_NAMED} more`] : []),
    ...(stuck.size > 0 ? [`${count(stuck.size, 'channel is', 'channels are')} held up`] : []),
    ...(starved.length > 0
      ? [
          `${excerpt(starved.join(', '))} ${starved.length > 1 ? 'are' : 'is'} never quiet enough for posts; set max_wait`,
        ]
      : []),
    ...(failing.length > 0 ? [`${count(failing.length, 'feed is', 'feeds are')} failing`] : []),
  ];
  const waitingCount = waiting.reduce((sum, group) => sum + group.count, 0);
  return {
    connections,
    waiting,
    waitingCount,
    feeds: [...failing, ...all.filter(({ isFailing }) => !isFailing)],
    failing,
    paused: pausedIn(bot),
    troubles,
  };
}
