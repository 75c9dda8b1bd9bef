import { createHmac } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { unescape } from 'node:querystring';
import { ailmentOf, type BotView } from '../operate/overview.js';
import { isLoopback } from '../text/links.js';
import { channelFeed } from './atom.js';
import { channelPage } from './pages/channel.js';
import { feedPage } from './pages/feed.js';
import { foldPage } from './pages/fold.js';
import { type Guesses, TOO_MANY_GUESSES } from './guesses.js';
import type { HookRoute } from './hooks.js';
import { isSameSecret, tokenIn } from './proof.js';
import { type HttpReply, textReply } from './reply.js';
import { overviewPage } from './pages/overview.js';

const COOKIE = 'feedcrier';
const PAGES = new Map([
  ['/', overviewPage],
  ['/channel', channelPage],
  ['/feed', feedPage],
]);

/** A cookie stands in for a token that came in a link, without being the token. */
const cookieFor = (token: string): string => createHmac('sha256', token).update(COOKIE).digest('hex');

function tokenRefusal(
  { headers, socket }: IncomingMessage,
  url: URL,
  token: string,
  guesses: Guesses,
): HttpReply | undefined {
  const cookie = new RegExp(`(?:^|; )${COOKIE}=(\\w+)`).exec(headers.cookie ?? '')?.[1];
  const given = [tokenIn(headers), url.searchParams.get('token')].filter(Boolean);
  const isKnown = (): boolean =>
    given.some((each) => isSameSecret(each, token)) || isSameSecret(cookie, cookieFor(token));
  // A browser first asks with nothing, which is no guess.
  const opened = cookie || given.length > 0 ? guesses.check(socket, [{ secret: token }], isKnown) : [];
  if (!opened) return TOO_MANY_GUESSES;
  if (opened.length > 0) return undefined;
  return textReply(401, 'Give http.token as the password, as a bearer token or as ?token=', {
    'www-authenticate': 'Basic realm="feedcrier"',
  });
}

function refusal(request: IncomingMessage, url: URL, bot: BotView, guesses: Guesses): HttpReply | undefined {
  const { listen, token } = bot.config().settings.http ?? {};
  if (token) return tokenRefusal(request, url, token, guesses);
  if (!isLoopback(listen?.host ?? ''))
    return textReply(403, 'On this address, the pages need http.token in the config');
  // Another site could point its own name at 127.0.0.1, and read the pages through a visitor's browser.
  const isLocalName = isLoopback(request.headers.host?.replace(/:\d+$/, '') ?? '');
  return isLocalName ? undefined : textReply(403, 'Open this page as localhost, or set http.token');
}

function health(bot: BotView): HttpReply {
  const ailment = ailmentOf(bot);
  return textReply(ailment ? 503 : 200, ailment ?? 'ok');
}

async function page(url: URL, bot: BotView): Promise<HttpReply> {
  const render = PAGES.get(url.pathname);
  if (render) return render(bot, url.searchParams);
  if (url.pathname === '/metrics') return (await import('./metrics.js')).metrics(bot);
  const channel = /^\/feeds\/(.+)\.atom$/.exec(url.pathname)?.[1];
  return channel ? channelFeed(bot, unescape(channel)) : textReply(404, 'There is no such page');
}

export async function route(
  request: IncomingMessage,
  bot: BotView,
  { hooks, guesses }: { hooks: HookRoute; guesses: Guesses },
): Promise<HttpReply> {
  const address = `http://localhost${request.url}`;
  if (!request.url?.startsWith('/') || !URL.canParse(address)) return textReply(400, 'That is no path');
  const url = new URL(address);
  if (url.pathname.startsWith('/hooks/')) return hooks.receive(url, request);
  if (request.method !== 'GET' && request.method !== 'HEAD')
    return textReply(405, 'The pages are read-only. A webhook goes to /hooks/PATH', { allow: 'GET, HEAD' });
  if (url.pathname === '/healthz') return health(bot);
  if (url.pathname.startsWith('/more/'))
    return foldPage(bot, url.pathname.slice('/more/'.length), url.searchParams);
  const refused = refusal(request, url, bot, guesses);
  if (refused) return refused;
  const reply = await page(url, bot);
  const token = bot.config().settings.http?.token;
  const remembers = token && url.searchParams.has('token');
  return remembers
    ? {
        ...reply,
        headers: { 'set-cookie': `${COOKIE}=${cookieFor(token)}; Path=/; HttpOnly; SameSite=Strict` },
      }
    : reply;
}
