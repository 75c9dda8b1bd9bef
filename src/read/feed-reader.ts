import { setImmediate } from 'node:timers/promises';
import { type Config, type Feed, pageKeyOf, screeningPlugins, type Source } from '../config/config.js';
import { steps, type StepSettings } from '../config/schema/feed-schema.js';
import type { DocumentInfo, Fetcher, DocumentRequest } from '../fetch/fetcher.js';
import type { ConfiguredSite, SiteClient } from '../fetch/site-client.js';
import type { Document } from '../parse/types.js';
import type { Recipe } from '../pipeline/draft.js';
import { type Clock, sleep } from '../runtime/clock.js';
import { type Censor, censorOf, type Secrets } from '../runtime/secrets.js';
import type { LinkMemory } from '../store/link-memory.js';
import { isWebUrl, resolveLink } from '../text/links.js';
import { SECOND } from '../text/units.js';
import { excerpt } from '../text/wording.js';
import { type Job, type JobResult, MOST_ENTRIES_AT_ONCE } from './job.js';
import type { Parsers } from './parsers.js';

const PAGE_GAP = SECOND;
const STEP_KEYS = Object.keys(steps) as (keyof StepSettings)[];

/** One document of a feed: read, unchanged (no `result`) or failed. */
export interface Page {
  source: Source;
  key: string;
  /** The page whose `follow` led here. */
  parent?: Page;
  info?: DocumentInfo;
  result?: JobResult;
  error?: unknown;
}

type JobOptions = Pick<Job, 'stopsAt' | 'withDetails' | 'room'>;

export interface ReadOptions extends Pick<DocumentRequest, 'freshFor' | 'force'>, JobOptions {
  /** By page key, the documents that need not be parsed again. */
  digests?: [key: string, digest: string][];
  /** For a watch, what each page last said, by its key. */
  baselines?: ReadonlyMap<string, { value: string }>;
}

export interface ReaderParts {
  clock: Clock;
  config: () => Config;
  secrets: Secrets;
  fetcher: Fetcher;
  client: SiteClient;
  workers: Parsers;
  links: LinkMemory;
}

function recipeOf({ settings, name, place, sources }: Feed): Recipe {
  const own = Object.fromEntries(STEP_KEYS.map((key) => [key, settings[key]])) as StepSettings;
  return {
    ...own,
    feed: { name, url: sources[0]?.shown ?? '', channel: place.label },
    isNotification: settings.hook !== undefined || settings.watch !== undefined,
  };
}

export function configuredSiteOf({ settings, tls }: Feed, source: Source): ConfiguredSite | undefined {
  return source.kind === 'http'
    ? { url: new URL(source.url), trusted: settings.trusted, headers: settings.headers, tls }
    : undefined;
}

const pageOf = (source: Source, parent?: Page): Page => ({ source, key: pageKeyOf(source), parent });

/** From a feed's settings to its entries. It knows nothing of what was posted, so `preview` uses it too. */
export class FeedReader {
  constructor(private readonly parts: ReaderParts) {}

  /** Each URL in turn, and the pages that they lead to. A page that fails stops no other. */
  async read(feed: Feed, options: ReadOptions): Promise<Page[]> {
    const { clock, config } = this.parts;
    const pages = feed.sources.map((source) => pageOf(source));
    const known = new Set(pages.map(({ key }) => key));
    const { pages: limit } = config().limits;
    let lastRequest = -Infinity;
    let { room = MOST_ENTRIES_AT_ONCE } = options;
    for (const [index, page] of pages.entries()) {
      if (index >= Math.max(limit, feed.sources.length)) {
        page.error = new Error(`the crawl has more pages than limits.pages (${limit})`);
        return pages.slice(0, index + 1);
      }
      if (page.source.kind === 'http' && clock.steady() < lastRequest + PAGE_GAP)
        await sleep(clock, lastRequest + PAGE_GAP - clock.steady());
      await this.readPage(feed, page, { ...options, room }).catch((error: unknown) => (page.error = error));
      const { entries = [], dropped = [] } = page.result?.batch ?? {};
      room -= entries.length + dropped.length;
      if (page.source.kind === 'http') lastRequest = clock.steady();

      for (const link of page.result?.parsed.follow ?? []) {
        // One page beyond the limit is enough to report it.
        if (pages.length > Math.max(limit, feed.sources.length)) break;
        const url = resolveLink(link.trim(), page.result?.parsed.base);
        const next = pageOf({ kind: 'http', url, shown: excerpt(url, 120) }, page);
        if (isWebUrl(url) && !known.has(next.key)) pages.push(next);
        known.add(next.key);
      }
    }
    return pages;
  }

  private async readPage(
    feed: Feed,
    page: Page,
    { digests, baselines, freshFor, force, ...wishes }: ReadOptions,
  ): Promise<void> {
    let root = page;
    while (root.parent) root = root.parent;
    const site = configuredSiteOf(feed, root.source);
    const { source, key } = page;
    const { info, document } = await this.parts.fetcher.fetch({
      source,
      feed,
      site,
      body: page.parent ? undefined : feed.settings.body,
      freshFor,
      force,
      knownVersion: digests?.find(([known]) => known === key)?.[1],
    });
    // Only in a feed can we tell a whole entry from half of one.
    if (info.cutOff && feed.reader.format !== 'feed')
      throw new Error('the connection ended in the middle of the document');
    page.info = info;
    const baseline = baselines?.get(key)?.value;
    page.result = document && (await this.process(feed, { ...document, baseline }, wishes, site));
  }

  /** Parses a document, and sends its records through the pipeline. */
  async process(
    feed: Feed,
    document: Document,
    wishes: JobOptions = {},
    site?: ConfiguredSite,
  ): Promise<JobResult> {
    const { clock, config, secrets, workers } = this.parts;
    const { url, headers, body, env } = feed.settings;
    const job: Job = {
      secrets: secrets.wordsFor([url, headers, body, env]),
      room: MOST_ENTRIES_AT_ONCE,
      input: { document: { ...document, charset: feed.settings.charset }, reader: feed.reader },
      recipe: recipeOf(feed),
      limits: config().limits.parse,
      now: clock.now(),
      // Plugins see an entry's categories, its id and its whole summary.
      withDetails: screeningPlugins(config()).length > 0,
      ...wishes,
    };
    return workers.run(feed.settings.redirect && !wishes.stopsAt ? await this.withRedirects(job, site) : job);
  }

  private async withRedirects(job: Job, site: ConfiguredSite | undefined): Promise<Job> {
    const { parsed, parts, links = [] } = await this.parts.workers.run({ ...job, stopsAt: 'links' });
    const censor = job.secrets && censorOf(job.secrets);
    const redirects = new Map<string, string>();
    for (const link of links) {
      redirects.set(link, await this.redirectOf(link, site, censor));
      // A link that is known takes no request, and so no turn of the event loop.
      if (redirects.size % MOST_ENTRIES_AT_ONCE === 0) await setImmediate();
    }
    return { ...job, input: { parsed }, parts, redirects };
  }

  private async redirectOf(
    link: string,
    site: ConfiguredSite | undefined,
    censor: Censor | undefined,
  ): Promise<string> {
    const { links, client, config } = this.parts;
    const known = links.get('redirect', link);
    if (known) return known;
    const ask = async (url: URL): Promise<string | undefined> =>
      (await client.request(url, site, { method: 'HEAD', limits: config().limits.fetch })).redirectTarget(url)
        ?.href;
    const answer = URL.canParse(link) ? await ask(new URL(link)).catch(() => undefined) : undefined;
    // A failure is remembered too, so that a dead link is not asked about on every poll.
    const found = answer && isWebUrl(answer) ? answer : link;
    const target = censor?.link(found) ?? found;
    links.set('redirect', link, target);
    return target;
  }
}
