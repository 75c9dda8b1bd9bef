import { placeLabelled, type Target, targetKey } from '../../config/config.js';
import { describePause } from '../../deliver/pauses.js';
import { type BotView, needsAttention, overviewOf } from '../../operate/overview.js';
import { count } from '../../text/wording.js';
import { atomPath } from '../atom.js';
import type { HttpReply } from '../reply.js';
import { LINES_SHOWN, PageParts, POSTS_SHOWN } from './parts.js';

/** `/channel?name=…`. */
export async function channelPage(bot: BotView, query: URLSearchParams): Promise<HttpReply> {
  const parts = new PageParts(bot, query);
  const place = placeLabelled(bot.config(), query.get('name') ?? '');
  if (!place) return parts.missing('channel');
  const isHere = (target: Target): boolean => targetKey(target) === targetKey(place);
  const overview = overviewOf(bot);
  const feeds = overview.feeds.filter(({ feed }) => isHere(feed.place));
  const failing = feeds.filter(({ isFailing }) => isFailing).length;
  const waiting = overview.waiting.filter(isHere);
  const troubles = [
    bot.delivery.obstacle(place),
    waiting.some(needsAttention) && 'its lines are held up',
    failing > 0 && `${count(failing, 'feed is', 'feeds are')} failing`,
  ].flatMap((trouble) => trouble || []);
  const facts = [count(feeds.length, 'feed'), describePause(bot.pauses.remainingFor(place))].filter(Boolean);
  return parts.page(place.label, [
    parts.verdict(
      place.label,
      troubles,
      parts.markup`${facts.join(' · ')} · <a href="${atomPath(place.label)}">Atom feed</a>`,
    ),
    parts.backlog(waiting),
    parts.waitingLines(place, bot.store.outbox.oldest(place, undefined, LINES_SHOWN)),
    parts.feeds(feeds, 'No feed posts here.'),
    parts.posts('Recent posts', await bot.store.history.find({ target: place, limit: POSTS_SHOWN })),
  ]);
}
