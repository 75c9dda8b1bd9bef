import { describeFeed } from '../config/config.js';
import { readWebUrl } from '../config/schema/values.js';
import { labelOf } from '../deliver/recorder.js';
import { ForbiddenAddress } from '../fetch/address-guard.js';
import { HttpStatusError } from '../fetch/fetcher.js';
import { messageOf, UserError } from '../runtime/errors.js';
import { Discoverer, type Discovery } from '../subscribe/discover.js';
import {
  addFeeds,
  asWritten,
  FeedNames,
  namesIn,
  onlyChannel,
  removeFeed,
  subscriber,
} from '../subscribe/edit.js';
import { count } from '../text/wording.js';
import { type Answer, type Call, findFeed } from './command.js';

const ADD_USAGE = 'Usage: add [NAME] URL [#channel], with a one-word name and an http:// or https:// URL';

function channelFor({ bot, request }: Call): string {
  const config = bot.config();
  const channel = request.channel ? labelOf(request.channel, config) : onlyChannel(config);
  if (channel) return channel;
  throw new UserError(`Name the channel too. ${ADD_USAGE}`);
}

/** Why a feed is not worth adding, unless its trouble may pass. */
function refusalOf(error: unknown): string | undefined {
  const cause = error instanceof Error ? (error.cause ?? error) : error;
  if (cause instanceof ForbiddenAddress)
    return 'a private address cannot be added from chat; write it into the config instead';
  const isLasting = cause instanceof HttpStatusError ? cause.status < 500 : cause instanceof UserError;
  return isLasting ? messageOf(error) : undefined;
}

export async function add(call: Call): Promise<Answer> {
  const { bot, args } = call;
  const words = args.split(' ');
  const givenName = readWebUrl(words[0] ?? '') ? undefined : words.shift();
  const [address = '', givenChannel, ...extra] = words;
  if (!readWebUrl(address) || extra.length > 0) throw new UserError(ADD_USAGE, 2);
  const channel = givenChannel ?? channelFor(call);
  const taken = namesIn(bot.config(), channel);
  if (givenName && taken.includes(givenName))
    throw new UserError(`${channel} has a feed named ${givenName} already`);

  let found: Pick<Discovery, 'url' | 'title' | 'settings'> = {
    url: new URL(address).href,
    title: '',
    settings: {},
  };
  let finding: string;
  try {
    const discovery = await new Discoverer(bot.reading, false).discover(found.url);
    found = discovery;
    finding = `It has ${discovery.settings.css ? 'no feed, but a list of ' : ''}${count(discovery.entryCount, 'entry', 'entries')}`;
  } catch (error) {
    const refusal = refusalOf(error);
    if (refusal) throw new UserError(`Not added: ${refusal}`);
    finding = `It cannot be read now (${messageOf(error)}); "remove" takes it out again`;
  }
  const twin = subscriber(bot.config(), channel, { ...found, trusted: false });
  if (twin) throw new UserError(`${describeFeed(twin)} reads that URL already`);
  const name = givenName ?? new FeedNames(taken).takeOne(found.title, found.url);
  await addFeeds(
    bot.config(),
    [{ ...found, channel, name, url: asWritten(found.url), trusted: false }],
    bot.secrets,
  );
  await bot.reload();
  return `Added ${name} to ${channel}, from ${found.url}. ${finding}`;
}

export async function remove(call: Call): Promise<Answer> {
  const { config, secrets, store } = call.bot;
  const feed = findFeed(call);
  await removeFeed(config(), feed, secrets);
  await call.bot.reload();
  const hasBacklog = [...store.outbox.waitingFeeds(), ...store.staged.feeds()].some(
    ({ id }) => id === store.feeds.idOf(feed),
  );
  return `Removed ${describeFeed(feed)}${hasBacklog ? `. What it has waiting is still posted, unless you "drop ${feed.name}"` : ''}`;
}

export async function reload({ bot }: Call): Promise<Answer> {
  const result = await bot.reload();
  if (bot.isConfigRefused()) throw new UserError(result, 2);
  return result;
}

export function quitWith(status: number): (call: Call) => Answer {
  return ({ bot, request }) => {
    bot.quit(status, `${status === 0 ? 'Stopped' : 'Restart asked'} by ${request.nick}`);
    return [];
  };
}
