import { describeFeed } from '../../config/config.js';
import { labelOf } from '../../deliver/ledger.js';
import {
  type BotView,
  type FeedStatus,
  needsAttention,
  type Overview,
  overviewOf,
} from '../../operate/overview.js';
import { RECENT_POLLS } from '../../poll/feed-state.js';
import { VERSION } from '../../runtime/about.js';
import type { Posted } from '../../store/history.js';
import { isWebUrl } from '../../text/links.js';
import { count, duration, relative } from '../../text/wording.js';
import { atomPath } from '../atom.js';
import { type Content, Markup, markupTag, type MarkupTemplate } from '../html.js';
import { STYLE } from './style.js';

const FEEDS_PER_PAGE = 50;
const POSTS_SHOWN = 25;
const BACKLOGS_SHOWN = 50;
/** A class and a height for each kind of poll, so that colour is not the only difference. */
const BARS: Record<string, [string, number]> = { '.': ['same', 5], '+': ['new', 11], x: ['failed', 16] };

/** The page at `/`. */
export class StatusPage {
  private readonly markup: MarkupTemplate;
  private readonly overview: Overview;
  private readonly now: number;
  private readonly words: string;

  constructor(
    private readonly bot: BotView,
    private readonly query: URLSearchParams,
  ) {
    this.markup = markupTag(bot.secrets);
    this.overview = overviewOf(bot);
    this.now = bot.clock.now();
    this.words = query.get('q')?.trim().slice(0, 200) ?? '';
  }

  async render(): Promise<string> {
    const { markup, overview, bot, words } = this;
    const posts = await bot.store.history.find({ words, limit: POSTS_SHOWN });
    const { troubles, feeds, waitingCount } = overview;
    const isWell = troubles.length === 0;
    const figures = `${count(feeds.length, 'feed')} · ${waitingCount} waiting · ${bot.ledger.posted} posted in ${duration(bot.uptime())}`;
    return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${isWell ? 'All is well' : 'Needs attention'} · ${bot.config().nick}</title>
<style>${new Markup(STYLE)}</style>
<header><a href="./">${bot.config().nick}</a>
<form role="search"><input type="search" name="q" value="${words}" placeholder="Search feeds and posts" aria-label="Search feeds and posts"><button>Search</button></form></header>
<main>
<div class="verdict ${!isWell && 'bad'}"><h1>${isWell ? 'All is well' : 'Needs attention'}</h1>
${!isWell && markup`<p>${troubles.join(' · ')}</p>`}<p><small>${figures}${bot.pauses.has('all') && ' · all posting is paused'}</small></p></div>
${!words && [this.connections(), this.backlog()]}${this.feeds()}${this.posts(posts)}
</main>
<footer>feedcrier ${VERSION} · <a href="metrics">metrics</a> · a channel's name links to its Atom feed</footer>
</html>`.source;
  }

  private section(heading: string, rows: Content[], otherwise: string = ''): Markup {
    const { markup } = this;
    const items = rows.map((row) => markup`<li>${row}</li>\n`);
    return markup`<h2>${heading}</h2><ul>${items.length > 0 ? items : markup`<li class="note">${otherwise}</li>`}</ul>`;
  }

  private channel(label: string): Markup {
    return this.markup`<a href="${atomPath(label)}">${label}</a>`;
  }

  private connections(): Markup {
    const rows = this.overview.connections.map(
      ({ name, up, text }) =>
        this
          .markup`<b>${name}</b><span>${text}</span><b class="state ${up ? 'good' : 'bad'}">${up ? 'up' : 'down'}</b>`,
    );
    return this.section('Connections', rows);
  }

  private backlog(): Content {
    const rows = this.overview.waiting.slice(0, BACKLOGS_SHOWN).map(
      (group) => this
        .markup`<b>${this.channel(group.label)}</b><span class="${needsAttention(group) && 'state bad'}">${group.reason}</span>
<small>${count(group.count, 'line')}, for ${duration(this.now - group.oldest)}</small>`,
    );
    return this.section('Backlog', rows, 'Nothing is waiting.');
  }

  private feeds(): Content {
    const { markup, words } = this;
    const matching = this.overview.feeds.filter(({ feed }) =>
      describeFeed(feed).toLowerCase().includes(words.toLowerCase()),
    );
    const pages = Math.ceil(matching.length / FEEDS_PER_PAGE);
    const page = Math.max(Math.min(Math.floor(Number(this.query.get('page'))) || 1, pages), 1);
    const rows = matching
      .slice((page - 1) * FEEDS_PER_PAGE, page * FEEDS_PER_PAGE)
      .map((status) => this.feed(status));
    const link = (to: number, text: string): Content =>
      to >= 1 &&
      to <= pages &&
      markup`<a href="?${new URLSearchParams({ ...(words && { q: words }), page: String(to) }).toString()}">${text}</a>`;
    return [
      this.section('Feeds', rows, words ? 'No feed has that in its name.' : 'There are no feeds yet.'),
      pages > 1 &&
        markup`<nav>${link(page - 1, 'Previous')}<small>Page ${page} of ${pages}</small>${link(page + 1, 'Next')}</nav>`,
    ];
  }

  private feed({ feed, state, isFailing }: FeedStatus): Content {
    const { markup, now } = this;
    const lastRead = state?.readAt ? `read ${relative(state.readAt, now)}` : 'not read yet';
    const schedule = state && state.due > now ? `${lastRead}, next ${relative(state.due, now)}` : lastRead;
    return markup`<span><b>${feed.name}</b> <small>${this.channel(feed.place.label)}</small></span>
<small>${this.bot.pauses.has(feed) && 'paused · '}${feed.settings.hook ? 'webhook' : schedule}</small>${this.picture(state?.recent ?? '')}
${isFailing && markup`<span class="error">${count(state?.failures ?? 0, 'failure')} in a row: ${state?.error}</span>`}`;
  }

  private picture(recent: string): Markup {
    const { markup } = this;
    const bars = Array.from(recent, (mark, index) => {
      const [kind, height = 0] = BARS[mark] ?? [];
      return markup`<rect class="${kind}" x="${6 * (RECENT_POLLS - recent.length + index)}" y="${16 - height}" width="4" height="${height}" rx="1"/>`;
    });
    const times = (mark: string): number => recent.split(mark).length - 1;
    const caption = `Of the last ${count(recent.length, 'poll')}, ${times('+')} brought entries and ${times('x')} failed`;
    return markup`<svg viewBox="0 0 ${6 * RECENT_POLLS} 16" role="img"><title>${caption}</title>${bars}</svg>`;
  }

  private posts(posts: Posted[]): Markup {
    const { markup, words, bot } = this;
    const row = (
      post: Posted,
    ): Markup => markup`<span><b>${post.feed}</b> <small>${this.channel(labelOf(post, bot.config()))}</small></span>
<span>${isWebUrl(post.url) ? markup`<a href="${post.url}" rel="noreferrer nofollow">${post.title}</a>` : post.title}</span>
<small>${relative(post.postedAt, this.now)}</small>`;
    return this.section(
      words ? 'Matching posts' : 'Recent posts',
      posts.map(row),
      words ? 'No post matches.' : 'Nothing has been posted yet.',
    );
  }
}
