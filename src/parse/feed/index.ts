import { decodeText } from '../../text/charset.js';
import { collapseSpaces, excerpt } from '../../text/wording.js';
import { readJson } from '../json.js';
import type { ParseLimits, Parser } from '../types.js';
import { advertisedFeeds } from './advertised.js';
import { countIntactEntries } from './damage.js';
import { readJsonFeed } from './json-feed.js';
import { readXmlFeed, type XmlFeed } from './reader.js';
import { hasInlineMarkup, recordsOf } from './records.js';
import { repairXml } from './repair/index.js';

/** RSS, Atom and JSON Feed, told apart by their content: servers label them anything. */
export const parseFeed: Parser<undefined> = async (document, _rules, limits) => {
  const text = decodeText(document.bytes, document);
  const { url } = document;
  if (/^\s*(?:\{\s*["}]|\[\s*[[{"\]])/.test(text)) return readJsonFeed(readJson(text, limits), url);

  const intact = await readIfIntact(text, limits);
  if (intact) return recordsOf(intact, url);
  const repaired = repairXml(text, limits);
  const feed = repaired && (await readXmlFeed(repaired.xml, limits));
  if (feed && (feed.entries.length > 0 || !repaired.isCutOff))
    return { ...recordsOf(feed, url), isCutOff: repaired.isCutOff };

  if (/"version"\s*:\s*"https?:[\\/]+jsonfeed/.test(text)) return readJsonFeed(readJson(text, limits), url);
  throw new Error(whyNoFeed(text, feed !== undefined, url));
};

/** Undefined if the document needs repair, which includes an entry in a place where rss-parser does not look. */
async function readIfIntact(text: string, limits: ParseLimits): Promise<XmlFeed | undefined> {
  const entries = countIntactEntries(text);
  if (entries === undefined) return undefined;
  const feed = await readXmlFeed(text, limits).catch(() => undefined);
  return feed?.entries.length === entries && !hasInlineMarkup(feed) ? feed : undefined;
}

function whyNoFeed(text: string, hasRoot: boolean, url: string | undefined): string {
  if (text.trim() === '') return 'the document is empty';
  if (/<(?:!doctype html|html|head|body)\b/i.test(text)) {
    const feeds = advertisedFeeds(text, url).slice(0, 3);
    const cure =
      feeds.length > 0
        ? `it advertises ${feeds.join(' and ')}`
        : 'it advertises none, but `feedcrier add URL` can write css rules that read the page';
    return `this is an HTML page, not a feed; ${cure}`;
  }
  if (hasRoot) return 'the feed is cut off before the end of its first entry';
  return `not a feed (RSS, Atom or JSON Feed); it starts with "${excerpt(collapseSpaces(text.slice(0, 500)), 40)}"`;
}
