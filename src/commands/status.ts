import { describeFeed, type Feed } from '../config/config.js';
import type { Waiting } from '../deliver/waiting.js';
import { describePause } from '../deliver/pauses.js';
import { describeFailures, describeRead, describeSource } from '../operate/describe.js';
import { overviewOf, waitingOf } from '../operate/overview.js';
import { VERSION } from '../runtime/about.js';
import { count, duration, relative } from '../text/wording.js';
import { type Answer, type Call, findFeed } from './command.js';

const MOST_NAMED = 20;

const describeWait = (group: Waiting): string => `${group.count} in ${group.label} (${group.reason})`;

function section(heading: string, items: string[], joint: string): string[] {
  const rest = items.length > MOST_NAMED ? [`and ${items.length - MOST_NAMED} more`] : [];
  return items.length > 0 ? [`${heading}: ${[...items.slice(0, MOST_NAMED), ...rest].join(joint)}`] : [];
}

function overallStatus({ bot }: Call): Answer {
  const { troubles, feeds, failing, connections, waiting, waitingCount, paused } = overviewOf(bot);
  const verdict = troubles.length > 0 ? `Needs attention: ${troubles.join('; ')}` : 'All is well';
  const figures = `${count(feeds.length, 'feed')}, ${waitingCount} waiting, ${bot.recorder.posted} posted in ${duration(bot.uptime())}`;
  const privately = bot.store.outbox.countPrivate();
  const aside = privately > 0 ? `, ${count(privately, 'private line waits', 'private lines wait')}` : '';
  return [
    `${verdict}. ${figures}${aside}${bot.pauses.has('all') ? ', all paused' : ''}. ${connections.map(({ name, text }) => `${name}: ${text}`).join('; ')}`,
    ...section('Waiting', waiting.map(describeWait), '; '),
    ...section('Paused', paused, ', '),
    ...section(
      'Failing',
      failing.map(({ feed }) => describeFeed(feed)),
      ', ',
    ),
  ];
}

export function status(call: Call): Answer {
  if (!call.args) return overallStatus(call);
  const { bot } = call;
  const feed = findFeed(call);
  const state = bot.poller.stateOf(feed);
  const now = bot.clock.now();
  const reads = feed.settings.hook
    ? []
    : [
        describeRead(state, now, bot.store.journal),
        `next read ${relative(Math.max(state?.due ?? 0, now), now)}`,
      ];
  const waiting = waitingOf(bot, feed).map((group) => `${group.count} waiting: ${group.reason}`);
  const facts = [
    describePause(bot.pauses.remainingOf(feed)),
    ...reads,
    waiting.join('; ') || 'nothing waiting',
    describeSource(feed),
  ];
  const error = state?.error ? [`Last error, after ${describeFailures(state)}: ${state.error}`] : [];
  return [`${describeFeed(feed)}: ${facts.filter(Boolean).join('; ')}`, ...error];
}

const timeOf = (time: number | undefined): string | null => (time ? new Date(time).toISOString() : null);

function waitReport({ label, count: lines, reason, oldest }: Waiting): object {
  return { channel: label, count: lines, reason, since: timeOf(oldest) };
}

function feedReport({ bot }: Call, feed: Feed): object {
  const state = bot.poller.stateOf(feed);
  return {
    name: feed.name,
    channel: feed.place.label,
    sources: feed.sources.map(({ shown }) => shown),
    paused: bot.pauses.remainingOf(feed) > 0,
    last_read: timeOf(state?.readAt),
    next_read: timeOf(state?.due),
    failures: state?.failures ?? 0,
    error: state?.error ?? null,
  };
}

export function statusReport(call: Call): object {
  const { bot } = call;
  if (call.args) {
    const feed = findFeed(call);
    return { ...feedReport(call, feed), waiting: waitingOf(bot, feed).map(waitReport) };
  }
  const { troubles, connections, feeds, waiting, paused } = overviewOf(bot);
  return {
    ok: troubles.length === 0,
    troubles,
    version: VERSION,
    started: timeOf(bot.startedAt),
    posted: bot.recorder.posted,
    connections: connections.map(({ name, up, text }) => ({ name, up, text })),
    waiting: waiting.map(waitReport),
    paused,
    feeds: feeds.map(({ feed }) => feedReport(call, feed)),
  };
}
