import { type Feed, type Target, targetKey } from '../../config/config.js';
import type { Waiting } from '../../deliver/waiting.js';
import { labelOf } from '../../deliver/recorder.js';
import { describePause } from '../../deliver/pauses.js';
import { describeFailures, describeLastRead } from '../../operate/describe.js';
import { type BotView, type FeedStatus, needsAttention } from '../../operate/overview.js';
import { RECENT_POLLS } from '../../poll/feed-state.js';
import { VERSION } from '../../runtime/about.js';
import type { Posted } from '../../store/history.js';
import { linesOf } from '../../deliver/compose.js';
import type { Item } from '../../store/outbox-item.js';
import { isWebUrl } from '../../text/links.js';
import { textOf } from '../../text/message.js';
import { count, duration, excerpt, relative } from '../../text/wording.js';
import { type Content, Markup, markupTag, type MarkupTemplate } from '../html.js';
import type { HttpReply } from '../reply.js';
import { STYLE } from './style.js';

const FEEDS_PER_PAGE = 50;
const BACKLOGS_SHOWN = 50;
export const POSTS_SHOWN = 25;
export const LINES_SHOWN = 20;
/** A class and a height for each kind of poll, so that colour is not the only difference. */
const BARS: Record<string, [string, number]> = { '.': ['same', 5], '+': ['new', 11], x: ['failed', 16] };

/** What the pages are made of. Each link is relative, so that they also work below a path of a reverse proxy. */
export class PageParts {
  readonly markup: MarkupTemplate;
  readonly now: number;
  /** What was searched for. */
  readonly words: string;

  constructor(
    private readonly bot: BotView,
    private readonly query: URLSearchParams,
  ) {
    this.markup = markupTag((text) => bot.secrets.hideInPost(text));
    this.now = bot.clock.now();
    this.words = query.get('q')?.trim().slice(0, 200) ?? '';
  }

  page(title: string, main: Content, head?: Content): HttpReply {
    const { nick } = this.bot.config();
    const body = this.markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">${head}
<title>${title} · ${nick}</title>
<style>${new Markup(STYLE)}</style>
<header><a href="./">${nick}</a>
<form role="search" action="./"><input type="search" name="q" value="${this.words}" placeholder="Search feeds and posts" aria-label="Search feeds and posts"><button>Search</button></form></header>
<main>
${main}
</main>
<footer>feedcrier ${VERSION} · <a href="metrics">metrics</a></footer>
</html>`.source;
    return { status: 200, type: 'text/html; charset=utf-8', body };
  }

  missing(what: string): HttpReply {
    const cure = this.markup`<a href="./">The overview</a> lists what is there.`;
    return {
      ...this.page('Not found', this.verdict(`The config has no such ${what}`, [], cure)),
      status: 404,
    };
  }

  verdict(heading: string, troubles: string[], facts: Content): Markup {
    const { markup } = this;
    return markup`<div class="verdict ${troubles.length > 0 && 'bad'}"><h1>${heading}</h1>
${troubles.length > 0 && markup`<p>${this.report(troubles.join(' · '))}</p>`}<p><small>${facts}</small></p></div>`;
  }

  /** A section with no rows is left out, unless `otherwise` gives a text for that case. */
  section(heading: string, rows: Content[], otherwise?: string): Content {
    const { markup } = this;
    const items = rows.map((row) => markup`<li>${row}</li>\n`);
    if (items.length === 0 && !otherwise) return undefined;
    return markup`<h2>${heading}</h2><ul>${items.length > 0 ? items : markup`<li class="note">${otherwise}</li>`}</ul>`;
  }

  /** For the bot's own reports, which may quote the config. Posts and links keep a host that a variable holds. */
  report(text: string = ''): string {
    return this.bot.secrets.hide(text);
  }

  time(time: number): Markup {
    return this.markup`<time title="${new Date(time).toUTCString()}">${relative(time, this.now)}</time>`;
  }

  channelLink(target: Target): Content {
    const config = this.bot.config();
    const name = labelOf(target, config);
    return config.places.has(targetKey(target)) ? this.link('channel', { name }, name) : name;
  }

  feedLink({ name, place }: Feed): Markup {
    return this.link('feed', { channel: place.label, name }, name);
  }

  backlog(waiting: Waiting[]): Content {
    const rows = waiting.slice(0, BACKLOGS_SHOWN).map(
      (group) => this
        .markup`<b>${this.channelLink(group)}</b><span class="${needsAttention(group) && 'state bad'}">${this.report(group.reason)}</span>
<small>${count(group.count, 'line')}, for ${duration(this.now - group.oldest)}</small>`,
    );
    return this.section('Backlog', rows, 'Nothing is waiting.');
  }

  waitingLines(target: Target, items: Item[]): Content {
    const row = (item: Item): Markup => {
      const texts = linesOf(item, target).map((line) =>
        line.kind === 'topic' ? `Topic: ${line.section}` : textOf(line.message.spans),
      );
      return this
        .markup`<span class="wide">${excerpt(texts.join(' | '), 300)}</span><small>queued ${this.time(item.queuedAt)}</small>`;
    };
    return this.section('The oldest waiting lines', items.map(row));
  }

  feeds(feeds: FeedStatus[], otherwise: string): Content {
    const pages = Math.ceil(feeds.length / FEEDS_PER_PAGE);
    const page = Math.max(Math.min(Math.floor(Number(this.query.get('page'))) || 1, pages), 1);
    const rows = feeds
      .slice((page - 1) * FEEDS_PER_PAGE, page * FEEDS_PER_PAGE)
      .map((status) => this.feed(status));
    const kept = Object.fromEntries([...this.query].filter(([key]) => key === 'q' || key === 'name'));
    const turn = (to: number, text: string): Content =>
      to >= 1 && to <= pages && this.link('', { ...kept, page: String(to) }, text);
    return [
      this.section('Feeds', rows, otherwise),
      pages > 1 &&
        this
          .markup`<nav>${turn(page - 1, 'Previous')}<small>Page ${page} of ${pages}</small>${turn(page + 1, 'Next')}</nav>`,
    ];
  }

  /** When a feed was read and will be, and whether it is paused. */
  schedule({ feed, state }: Pick<FeedStatus, 'feed' | 'state'>): string {
    const { now } = this;
    const next = state && state.due > now ? `, next ${relative(state.due, now)}` : '';
    const reads = feed.settings.hook ? 'webhook' : describeLastRead(state, now) + next;
    return [describePause(this.bot.pauses.remainingOf(feed)), reads].filter(Boolean).join(' · ');
  }

  posts(heading: string, posts: Posted[], otherwise: string = 'Nothing has been posted yet.'): Content {
    const { markup } = this;
    const row = (post: Posted): Markup => {
      const feed = this.bot.store.feeds.current(post.feedId);
      return markup`<span class="name"><b>${feed ? this.feedLink(feed) : post.feed}</b> <small>${this.channelLink(post)}</small></span>
<span>${isWebUrl(post.url) ? markup`<a href="${post.url}" rel="noreferrer nofollow">${post.title}</a>` : post.title}</span>
<small>${this.time(post.postedAt)}</small>`;
    };
    return this.section(heading, posts.map(row), otherwise);
  }

  private link(path: string, query: Record<string, string>, text: string): Markup {
    return this.markup`<a href="${path}?${new URLSearchParams(query).toString()}">${text}</a>`;
  }

  private feed(status: FeedStatus): Content {
    const { markup } = this;
    const { feed, state, isFailing } = status;
    return markup`<span class="name"><b>${this.feedLink(feed)}</b> <small>${this.channelLink(feed.place)}</small></span>
<small>${this.schedule(status)}</small>${this.picture(state?.recent ?? '')}
${isFailing && state && markup`<span class="error">${describeFailures(state)}: ${this.report(state.error)}</span>`}`;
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
}
