import { readAttributes } from '../parse/markup.js';
import type { Response } from './response.js';

/** A page that only redirects is small. */
const LONGEST_PAGE = 64 * 1024;
/** In seconds. A page with a longer delay is meant to be read, and is no redirect. */
const LONGEST_DELAY = 10;
const FEED_ROOT = /<(?:rss|feed|rdf:rdf)[\s>]/i;
const UNSEEN = /<!--[^]*?(?:-->|$)|<(noscript|script)\b[^]*?(?:<\/\1|$)/gi;

function instructionIn({ headers, body }: Response): string | undefined {
  if (body.length > LONGEST_PAGE || !/^\s*</.test(body.toString('utf8', 0, 200))) return undefined;
  const page = body.toString();
  if (FEED_ROOT.test(page)) return undefined;
  const tags = Array.from(page.replace(UNSEEN, '').matchAll(/<meta\s([^<>]*)>/gi), (tag) =>
    readAttributes(tag[1] ?? ''),
  );
  return (
    tags.find((tag) => tag['http-equiv']?.toLowerCase() === 'refresh')?.content ?? headers.refresh?.toString()
  );
}

/** Where a page sends a browser with `<meta http-equiv="refresh">`, unless that is the page itself. */
export function refreshTarget(response: Response, from: URL): URL | undefined {
  const instruction = response.isSuccess ? instructionIn(response) : undefined;
  const [, delay, address = ''] =
    /^\s*([\d.]+)\s*[;,]\s*(?:url\s*=\s*)?['"]?([^'"]+)/i.exec(instruction ?? '') ?? [];
  if (!(Number(delay) <= LONGEST_DELAY) || !URL.canParse(address, from.href)) return undefined;
  const target = new URL(address, from);
  const isItself =
    target.origin === from.origin && target.pathname === from.pathname && target.search === from.search;
  return isItself ? undefined : target;
}
