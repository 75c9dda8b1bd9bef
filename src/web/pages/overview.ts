import { describeFeed, type Place, targetKey } from '../../config/config.js';
import { type BotView, type Overview, overviewOf } from '../../operate/overview.js';
import { count, duration } from '../../text/wording.js';
import type { Content } from '../html.js';
import type { HttpReply } from '../reply.js';
import { PageParts, POSTS_SHOWN } from './parts.js';

const REFRESH_SECONDS = 30;
const PAUSES_SHOWN = 10;

function connections({ connections: all }: Overview, parts: PageParts): Content {
  const rows = all.map(
    ({ name, up, text }) =>
      parts.markup`<b>${parts.report(name)}</b><span>${parts.report(text)}</span><b class="state ${up ? 'good' : 'bad'}">${up ? 'up' : 'down'}</b>`,
  );
  return parts.section('Connections', rows);
}

function channels(places: ReadonlyMap<string, Place>, { feeds }: Overview, parts: PageParts): Content {
  const sizes = new Map<string, number>();
  for (const { feed } of feeds) sizes.set(targetKey(feed.place), (sizes.get(targetKey(feed.place)) ?? 0) + 1);
  const links = Array.from(
    places,
    ([key, place]) =>
      parts.markup`<span>${parts.channelLink(place)} <small>${sizes.get(key)}</small></span> `,
  );
  return parts.markup`<h2>Channels</h2><p class="channels">${links}</p>`;
}

/** The page at `/`. */
export async function overviewPage(bot: BotView, query: URLSearchParams): Promise<HttpReply> {
  const parts = new PageParts(bot, query);
  const { words, markup } = parts;
  const overview = overviewOf(bot);
  const { troubles, feeds, waiting, waitingCount, paused } = overview;
  const posts = await bot.store.history.find({ words, limit: POSTS_SHOWN });
  const heading = troubles.length === 0 ? 'All is well' : 'Needs attention';
  const pauses =
    paused.length > PAUSES_SHOWN ? count(paused.length, 'pause') : `paused: ${paused.join(', ')}`;
  const figures = `${count(feeds.length, 'feed')} · ${waitingCount} waiting · ${bot.recorder.posted} posted in ${duration(bot.uptime())}`;
  const verdict = parts.verdict(heading, troubles, paused.length > 0 ? `${figures} · ${pauses}` : figures);
  if (words) {
    const matching = feeds.filter(({ feed }) =>
      describeFeed(feed).toLowerCase().includes(words.toLowerCase()),
    );
    return parts.page(heading, [
      verdict,
      parts.feeds(matching, 'No feed has that in its name.'),
      parts.posts('Matching posts', posts, 'No post matches.'),
    ]);
  }
  const main = [
    verdict,
    connections(overview, parts),
    parts.backlog(waiting),
    channels(bot.config().places, overview, parts),
    parts.feeds(feeds, 'There are no feeds yet.'),
    parts.posts('Recent posts', posts),
  ];
  return parts.page(heading, main, markup`<meta http-equiv="refresh" content="${REFRESH_SECONDS}">`);
}
