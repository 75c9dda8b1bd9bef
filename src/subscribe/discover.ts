import type { Feed } from '../config/config.js';
import { feedForUrl } from '../config/load/feeds.js';
import type { Mapping } from '../config/load/yaml.js';
import { advertisedFeeds } from '../parse/feed/advertised.js';
import type { Document, FoundList } from '../parse/types.js';
import type { Entry } from '../pipeline/entry.js';
import { configuredSiteOf } from '../read/feed-reader.js';
import { unpackedBatch } from '../read/job.js';
import type { ReadingTools } from '../read/tools.js';
import { ParseError } from '../read/worker-pool.js';
import { UserError } from '../runtime/errors.js';
import { decodeText } from '../text/charset.js';
import { isWebUrl } from '../text/links.js';
import { excerpt, oneLine } from '../text/wording.js';
import { knownFeedOf } from './known-sites.js';

const USUAL_PATHS = ['/feed', '/feed.xml', '/rss.xml', '/atom.xml', '/index.xml'];
const HEAD_BYTES = 2 ** 20;

/** The user's choice of how to follow a URL. With none, the first way that works is used. */
export interface Wishes {
  as?: 'feed' | 'list' | 'page';
  /** A headline of the list that is wanted. */
  like?: string;
  css?: string;
}

export interface Discovery {
  url: string;
  trusted: boolean;
  /** The settings that the feed needs besides its URL. */
  settings: Mapping;
  title: string;
  /** Of a long list, the first ones. */
  entries: Entry[];
  entryCount: number;
  /** The page's other lists. */
  others: FoundList[];
}

interface Fetched {
  url: string;
  trusted: boolean;
  document: Document;
}

/** The flag that picks a list, safe to paste into a shell. */
export function flagFor({ headline }: FoundList): string {
  const [longestPiece = ''] = oneLine(headline)
    .split("'")
    .sort((a, b) => b.length - a.length);
  return `--like '${longestPiece.trim().slice(0, 50).toWellFormed()}'`;
}

/** Works out how to follow a URL: as a feed, as a known site, by a feed that it advertises, or by a list in the page. */
export class Discoverer {
  constructor(
    private readonly tools: ReadingTools,
    private readonly trusted: boolean,
  ) {}

  async discover(
    url: string,
    { like, css, as = like || css ? 'list' : undefined }: Wishes = {},
  ): Promise<Discovery> {
    const mayBeFeed = as === undefined || as === 'feed';
    const known = mayBeFeed && isWebUrl(url) && knownFeedOf(url);
    const ofKnownSite = known && (await this.firstFeedOf([known], url));
    if (ofKnownSite) return ofKnownSite;

    const page = await this.fetch(url, this.trusted);
    if (as === 'page') return this.read(page, { watch: css ? { css } : 'true' });
    if (css) return this.withSelector(page, css);
    const feed = mayBeFeed ? await this.feedAt(page) : undefined;
    if (feed) return feed;
    if (as === 'feed') throw new UserError(`${whyNoFeed(page)}. --as list looks for a list in the page`);
    return this.listIn(page, like, mayBeFeed ? `${whyNoFeed(page)}, and it has` : `${url} has`);
  }

  private async fetch(address: string, trusted: boolean): Promise<Fetched> {
    const feed = feedForUrl(address, trusted);
    const [source] = feed.sources;
    const { document, info } = source
      ? await this.tools.fetcher.fetch({
          source,
          feed,
          site: configuredSiteOf(feed, source),
          freshFor: 0,
          force: true,
        })
      : {};
    if (!document) throw new UserError(`Cannot read ${address}`);
    const { movedTo = address } = info ?? {};
    const mayMove =
      movedTo !== address &&
      new URL(movedTo).hostname === new URL(address).hostname &&
      !address.includes('@');
    return { url: mayMove ? movedTo : address, trusted, document };
  }

  private async read({ url, trusted, document }: Fetched, settings: Mapping = {}): Promise<Discovery> {
    const result = await this.tools.reader.process(feedForUrl(url, trusted, settings), document);
    const { entries = [], entryCount = 0 } =
      unpackedBatch({ ...result, parts: result.parts?.slice(0, 1) }) ?? {};
    return { url, trusted, settings, title: result.parsed.title ?? '', entries, entryCount, others: [] };
  }

  private async feedAt(page: Fetched): Promise<Discovery | undefined> {
    try {
      return await this.read(page);
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
    }
    if (!isWebUrl(page.url)) return undefined;
    const advertised = advertisedIn(page).slice(0, 5);
    return this.firstFeedOf(
      advertised.length > 0 ? advertised : USUAL_PATHS.map((path) => new URL(path, page.url).href),
      page.url,
    );
  }

  private async firstFeedOf(guesses: string[], origin: string): Promise<Discovery | undefined> {
    for (const guess of guesses.filter((each) => isWebUrl(each) && URL.canParse(each))) {
      // The page is not trusted to name another host.
      const trusted = this.trusted && new URL(guess).hostname === new URL(origin).hostname;
      const found = await this.fetch(guess, trusted)
        .then((page) => this.read(page))
        .catch(() => undefined);
      if (found) return found;
    }
    return undefined;
  }

  private async withSelector(page: Fetched, css: string): Promise<Discovery> {
    const found = await this.read(page, { css });
    if (found.entries.length > 0) return found;
    throw new UserError(
      `"${css}" matches nothing that has a link in ${page.url}. --as list finds rules by itself`,
    );
  }

  private async listIn(page: Fetched, like: string | undefined, lead: string): Promise<Discovery> {
    const feed: Feed = {
      ...feedForUrl(page.url, page.trusted),
      reader: { format: 'lists', rules: { like } },
    };
    const { lists = [], title = '' } = (await this.tools.reader.process(feed, page.document)).parsed;
    const [best, ...others] = lists;
    const found = best?.isMain ? await this.read(page, { css: best.rules }) : undefined;
    if (found && found.entries.length > 0) return { ...found, title, others };
    const what = like ? `no list with "${excerpt(like)}" in a headline` : 'no main list';
    const minor =
      best && !best.isMain
        ? `${flagFor(best)} takes a lesser list that it has. `
        : '--like HEADLINE or --css SELECTOR names a list. ';
    throw new UserError(
      `${lead} ${what}. ${minor}To hear when its text changes, add it with --as page, or set watch: true`,
    );
  }
}

function advertisedIn({ document }: Fetched): string[] {
  return advertisedFeeds(decodeText(document.bytes.subarray(0, HEAD_BYTES), document), document.url);
}

function whyNoFeed(page: Fetched): string {
  const [advertised] = advertisedIn(page);
  return `Found no feed at ${page.url}: ${advertised ? `the feed that it advertises cannot be read (${advertised})` : 'the page advertises none'}`;
}
