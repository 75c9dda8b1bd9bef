import { describeFeed, type Feed, feedNamed, placeLabelled } from '../../config/config.js';
import { laneSettings } from '../../deliver/timing.js';
import { describeFailures, describeSource } from '../../operate/describe.js';
import { type BotView, needsAttention, waitingOf } from '../../operate/overview.js';
import type { FeedState } from '../../poll/feed-state.js';
import { describeTally } from '../../poll/tally.js';
import { isWebUrl } from '../../text/links.js';
import { HIDDEN } from '../../text/mask.js';
import { duration, excerpt } from '../../text/wording.js';
import type { Content } from '../html.js';
import type { HttpReply } from '../reply.js';
import { LINES_SHOWN, PageParts, POSTS_SHOWN } from './parts.js';

const LONGEST_VALUE = 400;

/** A setting's value in YAML's flow style. */
function written(value: unknown): string {
  if (Array.isArray(value)) return `[${value.slice(0, 100).map(written).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  return `{${Object.entries(value)
    .map(([key, child]) => `${key}: ${written(child)}`)
    .join(', ')}}`;
}

function sourceRows(feed: Feed, parts: PageParts): [string, Content][] {
  const { markup } = parts;
  const { hook, exec } = feed.settings;
  if (hook) return [['hook', `${describeSource(feed)}, from ${hook.from}`]];
  return feed.sources
    .map((source) => parts.report(source.shown))
    .map((shown) => [
      exec ? 'exec' : 'url',
      isWebUrl(shown) && !shown.includes(HIDDEN)
        ? markup`<a href="${shown}" rel="noreferrer nofollow">${shown}</a>`
        : shown,
    ]);
}

function settings(feed: Feed, bot: BotView, parts: PageParts): Content {
  const { hook, schedule, period } = feed.settings;
  const { idle } = laneSettings(feed);
  const inEffect = {
    ...feed.shownSettings,
    ...(!hook &&
      !schedule && { period: period ? duration(period) : '1h, or longer if the feed asks for it' }),
    priority: feed.priority,
    ...(idle > 0 && { idle: duration(idle) }),
    shorten: feed.shorten,
  };
  const values = Object.entries(inEffect).map(([key, value]): [string, Content] => [
    key,
    excerpt(bot.secrets.hide(written(value)), LONGEST_VALUE),
  ]);
  const rows = [...sourceRows(feed, parts), ...values].map(
    ([key, value]) => parts.markup`<b>${key}</b><span>${value}</span>`,
  );
  return parts.section('Source and settings', rows);
}

function polls(state: FeedState | undefined, { store }: BotView, parts: PageParts): Content {
  const rows = (state?.polls ?? []).toReversed().map(([at, note = 'nothing new'], age) => {
    const hasFailed = state?.recent.at(-1 - age) === 'x';
    return parts.markup`<b>${parts.time(at)}</b><span class="${hasFailed && 'state bad'}">${parts.report(describeTally(note, store.journal))}</span>`;
  });
  return parts.section('Recent polls', rows, 'None yet.');
}

/** `/feed?channel=…&name=…`. */
export async function feedPage(bot: BotView, query: URLSearchParams): Promise<HttpReply> {
  const { store, config } = bot;
  const parts = new PageParts(bot, query);
  const place = placeLabelled(config(), query.get('channel') ?? '');
  const feed = place && feedNamed(config(), place, query.get('name') ?? '');
  if (!feed) return parts.missing('feed');
  const state = bot.poller.stateOf(feed);
  const feedId = store.feeds.idOf(feed);
  const waiting = waitingOf(bot, feed);
  const troubles = [
    ...(state?.failures ? [`${describeFailures(state)}: ${state.error}`] : []),
    ...(waiting.some(needsAttention) ? ['its lines are held up'] : []),
  ];
  const facts = parts.markup`in ${parts.channelLink(place)} · ${parts.schedule({ feed, state })}${state?.tally && ` · its entries: ${describeTally(state.tally, store.journal)}`}`;
  return parts.page(describeFeed(feed), [
    parts.verdict(feed.name, troubles, facts),
    settings(feed, bot, parts),
    !feed.settings.hook && polls(state, bot, parts),
    parts.backlog(waiting),
    parts.waitingLines(place, store.outbox.oldest(place, feedId, LINES_SHOWN)),
    parts.posts('Recent posts', await store.history.find({ feedId, limit: POSTS_SHOWN })),
  ]);
}
