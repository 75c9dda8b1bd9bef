import type { BotView } from '../../operate/overview.js';
import { isWebUrl } from '../../text/links.js';
import { count } from '../../text/wording.js';
import { Markup, markupTag } from '../html.js';
import { type HttpReply, textReply } from '../reply.js';
import { STYLE } from './style.js';

const PER_PAGE = 500;

/** The entries that one line stood for, and nothing else about the bot. Whoever has its address may read it. */
export function foldPage({ store, secrets }: BotView, token: string, query: URLSearchParams): HttpReply {
  const fold = store.folds.named(token);
  if (!fold) return textReply(404, 'There is no such list, or it is older than the history');
  const markup = markupTag((text) => secrets.hideInPost(text));
  const page = Math.min(
    Math.max(parseInt(query.get('page') ?? '') || 1, 1),
    Math.ceil(fold.count / PER_PAGE),
  );
  const rows = store.history
    .inFold(fold.id, (page - 1) * PER_PAGE, PER_PAGE)
    .map(
      ({ title, url }) =>
        markup`<li class="plain">${isWebUrl(url) ? markup`<a href="${url}" rel="noreferrer nofollow">${title}</a>` : title}</li>\n`,
    );
  const heading = `${count(fold.count, 'more entry', 'more entries')} of ${fold.feedName}`;
  const body = markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${heading}</title>
<style>${new Markup(STYLE)}</style>
<main><header><b>${heading}</b> <small>${new Date(fold.madeAt).toUTCString()}</small></header>
<ul>${rows}</ul>
${page * PER_PAGE < fold.count && markup`<nav><a href="?page=${page + 1}">Next</a></nav>`}</main>
</html>`.source;
  return { status: 200, type: 'text/html; charset=utf-8', body };
}
