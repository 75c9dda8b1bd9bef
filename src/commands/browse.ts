import { placeLabelled, type Target, targetKey } from '../config/config.js';
import { labelOf } from '../deliver/recorder.js';
import { UserError } from '../runtime/errors.js';
import type { HistoryQuery, Posted } from '../store/history.js';
import type { Message, Span } from '../text/message.js';
import { count, relative } from '../text/wording.js';
import { type Answer, type Call, type Command, findFeed, isFeedName } from './command.js';

const MOST_POSTS = 5;
const SEARCH_RESULTS = 3;

/**
 * The channel that a question is about, and the rest of its words. Anyone sees the channel that they ask in.
 * An operator may name another, and privately sees all.
 */
export function questionScopeOf(call: Call, takesWords: boolean = false): { target?: Target; words: string } {
  const { role, request, args } = call;
  const [first = '', ...rest] = args.split(' ');
  // A chat service's name is a plain word, which may be one to search for.
  const place =
    role !== 'anyone' && (!takesWords || /[#&]/.test(first))
      ? placeLabelled(call.bot.config(), first)
      : undefined;
  if (place) return { target: place, words: rest.join(' ') };
  if (role === 'anyone' && !request.channel) throw new UserError('Ask me that in a channel');
  return { target: request.channel, words: args };
}

async function posts({ bot }: Call, query: HistoryQuery): Promise<Answer> {
  const found = await bot.store.history.find(query);
  if (found.length === 0) return query.words ? 'No post matches that' : 'Nothing has been posted yet';
  return found.map((post) => {
    const where = query.target ? '' : `${labelOf(post, bot.config())} `;
    return postMessage(post, `${where}${relative(post.postedAt, bot.clock.now())} `);
  });
}

export function postMessage({ feed, title, url }: Posted, prefix: string = ''): Message {
  const link: Span[] = url ? [{ text: ' → ' }, { text: url, role: 'link' }] : [];
  return { spans: [{ text: `${prefix}[${feed}] ` }, { text: title, role: 'elastic' }, ...link] };
}

const usageOf = ({ name, usage }: Command): string => (usage ? `${name} ${usage}` : name);

export function help({ args, allowed }: Call): Answer {
  const command = allowed.find(({ name }) => name === args.toLowerCase());
  return command ? `${usageOf(command)}: ${command.help}` : `Commands: ${allowed.map(usageOf).join(', ')}`;
}

export function feeds(call: Call): Answer {
  const { target } = questionScopeOf(call);
  const byChannel = new Map<string, string[]>();
  for (const { place, name } of call.bot.config().feeds) {
    if (target && targetKey(place) !== targetKey(target)) continue;
    if (!byChannel.get(place.label)?.push(name)) byChannel.set(place.label, [name]);
  }
  const lines = [...byChannel].map(
    ([label, names]) => `${count(names.length, 'feed')} in ${label}: ${names.slice(0, 200).join(', ')}`,
  );
  if (lines.length <= MOST_POSTS) return lines.length > 0 ? lines : 'No feeds here';
  return `"feeds #channel" lists one of: ${[...byChannel].map(([label, names]) => `${label} (${names.length})`).join(', ')}`;
}

export async function last(call: Call): Promise<Answer> {
  const { target, words } = questionScopeOf(call);
  const [, name = '', number = '1'] = (!isFeedName(call, words) && /^(?:|(.+) )(-?\d+)$/.exec(words)) || [
    '',
    words,
  ];
  if (Number(number) < 1) throw new UserError(`Usage: last [FEED] [N], with N from 1 to ${MOST_POSTS}`, 2);
  const limit = Math.min(Number(number), MOST_POSTS);
  if (!name) return posts(call, { target, limit });
  const feed = findFeed({ ...call, args: name, request: { ...call.request, channel: target } });
  return posts(call, { target: feed.place, feedId: call.bot.store.feeds.idOf(feed), limit });
}

export async function searchPosts(call: Call): Promise<Answer> {
  const { target, words } = questionScopeOf(call, true);
  if (!words) throw new UserError('Usage: search WORDS', 2);
  return posts(call, { target, words, limit: SEARCH_RESULTS });
}
