import { describeFeed, lowerAscii, placeLabelled, type Target, targetKey } from '../config/config.js';
import { labelOf } from '../deliver/recorder.js';
import { isFeedScope, type Scope } from '../deliver/pauses.js';
import { describeScope } from '../operate/describe.js';
import { describeTally } from '../poll/tally.js';
import { UserError } from '../runtime/errors.js';
import type { KnownFeed } from '../store/feeds.js';
import { readDuration } from '../text/durations.js';
import { count, duration } from '../text/wording.js';
import { type Answer, type Call, findFeed, isFeedName } from './command.js';

export async function read(call: Call): Promise<Answer> {
  const feed = findFeed(call);
  if (feed.settings.hook) return `${describeFeed(feed)} is a webhook; there is nothing to read`;
  const { poller, stages, store } = call.bot;
  const [result] = await poller.poll([feed], { force: true });
  if (result?.error) throw new UserError(`Cannot read ${describeFeed(feed)}: ${result.error}`);
  await stages.rested(store.feeds.idOf(feed));
  return `Read ${describeFeed(feed)}: ${describeTally(result?.tally ?? {}, store.journal)}`;
}

function scopeOf(call: Call): [Scope, name: string] {
  const config = call.bot.config();
  const scope = call.args ? (placeLabelled(config, call.args) ?? findFeed(call)) : 'all';
  return [scope, describeScope(scope, config)];
}

export function pause(call: Call): Answer {
  const words = call.args.split(' ');
  const lengthFrom = (index: number): number | undefined =>
    readDuration(words.slice(index).join(' ')) || undefined;
  const start = isFeedName(call, call.args) ? -1 : words.findIndex((_word, index) => lengthFrom(index));
  const length = start < 0 ? undefined : lengthFrom(start);
  if (!length && isFeedName(call, words.slice(0, -1).join(' ')) && !isFeedName(call, call.args))
    throw new UserError(`"${words.at(-1)}" is no duration; write one such as 30m or 2h`, 2);
  const args = length ? words.slice(0, start).join(' ') : call.args;
  const [scope, name] = scopeOf({ ...call, args });
  call.bot.pauses.pause(scope, length);
  if (length) return `Paused ${name} for ${duration(length)}. Reading goes on, and new entries wait`;
  return `Paused ${name}. Reading goes on, and new entries wait for "${`resume ${args}`.trim()}"`;
}

export function flush(call: Call): Answer {
  const { store, delivery, pauses } = call.bot;
  const [scope, name] = scopeOf(call);
  const isInScope = ({ id, ...target }: KnownFeed): boolean => {
    if (scope === 'all') return true;
    return isFeedScope(scope) ? id === store.feeds.idOf(scope) : targetKey(target) === targetKey(scope);
  };
  const waiting = store.outbox.waitingFeeds().filter(isInScope);
  const free = waiting.filter((target) => !pauses.coversChannel(target));
  const flushed = store.durably(() => free.reduce((sum, { id }) => sum + store.outbox.flush(id), 0));
  delivery.rescan();
  if (flushed > 0)
    return `Sending ${count(flushed, 'waiting entry', 'waiting entries')} now${scope === 'all' ? '' : ` for ${name}`}`;
  return waiting.length > 0 ? 'What waits is paused or set aside; "resume" frees it' : 'Nothing is waiting';
}

export function resume(call: Call): Answer {
  const { pauses, delivery, config, store } = call.bot;
  const removed = placeLabelled(config(), call.args) ? [] : removedFeeds(call);
  if (removed.length > 0) {
    pauses.resumeRemoved(removed);
    delivery.rescan();
    return `Resumed what ${call.args} has left waiting`;
  }
  const [scope, name] = scopeOf(call);
  const countAside = (): number => store.outbox.backlog().filter(({ status }) => status === 'aside').length;
  const pausesBefore = pauses.scopes(config()).length;
  const asideBefore = countAside();
  pauses.resume(scope, config());
  delivery.rescan();
  const hindrance = scope === 'all' ? '' : hindranceOf(isFeedScope(scope) ? scope.place : scope, call);
  if (pauses.scopes(config()).length < pausesBefore) return `Resumed ${name}${hindrance}`;
  const unpaused = scope === 'all' ? 'Nothing was paused' : `${name} was not paused`;
  return unpaused + (countAside() < asideBefore ? '. What was set aside is tried again' : hindrance);
}

/** What still keeps a channel's lines back after a `resume`. */
function hindranceOf(target: Target, { bot: { pauses, delivery } }: Call): string {
  if (pauses.coversChannel(target)) return ', but a wider pause still holds; "resume" lifts all';
  const stuck = delivery
    .waiting()
    .find((group) => group.nature === 'trouble' && targetKey(group) === targetKey(target));
  return stuck ? `, but its lines still wait: ${stuck.reason}` : '';
}

/** The ids of the feeds that a name means and that have a backlog, though they are no longer in the config. */
function removedFeeds({ bot, args }: Call): number[] {
  const config = bot.config();
  const isNameInUse = config.feeds.some(({ name }) => lowerAscii(name) === lowerAscii(args));
  return [...bot.store.outbox.waitingFeeds(), ...bot.store.staged.feeds()].flatMap(
    ({ id, name, ...target }) => {
      const label = labelOf(target, config);
      const names = [
        label,
        `${label} ${name}`,
        ...(isNameInUse ? [] : [name, name.replace(/^\((.*)\)$/, '$1')]),
      ];
      const isMeant = names.map(lowerAscii).includes(lowerAscii(args));
      return isMeant && !bot.store.feeds.current(id) ? id : [];
    },
  );
}

export async function drop(call: Call): Promise<Answer> {
  const { store, recorder } = call.bot;
  const removed = removedFeeds(call);
  const feed = removed.length > 0 ? undefined : findFeed(call);
  const ids = feed ? [store.feeds.idOf(feed)] : removed;
  let dropped = 0;
  for (const id of new Set(ids)) dropped += await recorder.drop(id, `"drop" from ${call.request.sender}`);
  return `Dropped ${count(dropped, 'waiting entry', 'waiting entries')} of ${feed ? describeFeed(feed) : call.args}`;
}
