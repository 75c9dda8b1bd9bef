import { existsSync } from 'node:fs';
import { type Config, describeFeed, type Feed, lowerAscii } from '../config/config.js';
import { feedForUrl } from '../config/load/feeds.js';
import { loadConfig, parseConfig } from '../config/load/load.js';
import { composeMessage } from '../deliver/compose.js';
import { withoutArchive } from '../intake/archive.js';
import { baselinesOf } from '../intake/watches.js';
import { firstPosts, Novelty } from '../intake/novelty.js';
import { inPostingOrder } from '../intake/order.js';
import type { Verdict } from '../intake/verdict.js';
import { logProblems } from '../operate/reloader.js';
import type { Entry } from '../pipeline/entry.js';
import type { Plugins } from '../plugins/index.js';
import type { FeedState } from '../poll/feed-state.js';
import type { FeedReader } from '../read/feed-reader.js';
import type { ReadingTools } from '../read/tools.js';
import { systemClock } from '../runtime/clock.js';
import { messageOf, UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Secrets } from '../runtime/secrets.js';
import type { Store } from '../store/store.js';
import { Discoverer, type Wishes } from '../subscribe/discover.js';
import { TypedUrl } from '../subscribe/variables.js';
import { suggestion } from '../text/suggestions.js';
import { excerpt } from '../text/wording.js';
import { describeOthers } from './add.js';
import type { Invocation } from './invocation.js';
import { type Findings, type PreviewOptions, Progress, show } from './preview-output.js';
import { withReading } from './read-only.js';

const FEEDS_AT_ONCE = 16;
const MOST_PLUGIN_FAULTS = 3;
const LOCATION = /^(?:https?:|file:|\.{0,2}\/)/i;

function chooseFeeds(config: Config, target: string | undefined, secrets: Secrets): Feed[] {
  const all = config.feeds;
  if (target === undefined) return all.filter(({ settings }) => !settings.hook);
  const named = all.filter(({ name, place }) =>
    [name, place.label].some((each) => lowerAscii(each) === lowerAscii(target)),
  );
  if (named.length > 0) return named;
  if (LOCATION.test(target)) return [feedForUrl(new TypedUrl(target, config, secrets).filled)];
  throw new UserError(
    `There is no feed "${target}"${suggestion(
      target,
      all.map(({ name }) => name),
    )}`,
    2,
  );
}

/** The feed that `add` would make of a URL. If there is none, the URL itself shows what is wrong with it. */
async function discovered(feed: Feed, tools: ReadingTools, wishes: Wishes, log: Log): Promise<Feed> {
  try {
    const found = await new Discoverer(tools, true).discover(feed.settings.url?.[0] ?? '', wishes);
    if (!feed.settings.url?.includes(found.url)) log.info(`Its feed is ${found.url}`);
    if (found.settings.css) log.info(`Reading it with css: ${JSON.stringify(found.settings.css)}`);
    describeOthers(found).forEach(log.info);
    return feedForUrl(found.url, found.trusted, found.settings);
  } catch (error) {
    if (wishes.as ?? wishes.like ?? wishes.css)
      throw error instanceof UserError ? error : new UserError(messageOf(error));
    if (error instanceof UserError) log.info(error.message);
    return feed;
  }
}

/** What the plugins make of the new entries. `wanted` are those that a read would hand them. */
async function screen(
  feed: Feed,
  fresh: Verdict[],
  wanted: ReadonlySet<Entry>,
  plugins: Plugins,
): Promise<Pick<Findings, 'entries' | 'posted' | 'dropped' | 'errors'>> {
  const entries: Findings['entries'] = [];
  const posted = new Set<Entry>();
  const dropped: Findings['dropped'] = [];
  const errors: string[] = [];
  for (const { entry, despite } of fresh) {
    try {
      const result = await plugins.preview(feed, entry);
      if (typeof result === 'string') {
        dropped.push({ title: entry.title, url: entry.url, rule: `the plugin ${result}` });
        continue;
      }
      const shown = { ...result, despite, message: composeMessage(feed, result) };
      entries.push(shown);
      if (wanted.has(entry)) posted.add(shown);
    } catch (error) {
      if (errors.push(`${messageOf(error)} (for "${excerpt(entry.title, 40)}")`) === MOST_PLUGIN_FAULTS)
        break;
    }
  }
  return { entries, posted, dropped, errors };
}

async function examine(
  feed: Feed,
  { reader, store, plugins }: { reader: FeedReader; store: Store; plugins: Plugins },
  { raw }: PreviewOptions,
): Promise<Findings> {
  const pages = await reader.read(feed, {
    freshFor: 0,
    baselines: baselinesOf(store, feed),
    recordsOnly: raw,
    withDetails: true,
  });
  const state = store.state<FeedState>('feed').get(String(store.feeds.idOf(feed)));
  const novelty = new Novelty(store, feed, state, systemClock.now());
  const batches = pages.flatMap(({ result }) => result?.batch ?? []);
  const verdicts: Verdict[] = withoutArchive(
    batches.flatMap((batch) =>
      feed.settings.watch ? batch.entries.map((entry) => ({ entry })) : novelty.judge(batch),
    ),
    feed,
    state,
  );
  const fresh = verdicts.filter(({ old }) => !old);
  const limit =
    novelty.isNewFeed && feed.place.label && !feed.settings.watch ? novelty.firstReadLimit : Infinity;
  const screened = await screen(
    feed,
    fresh,
    new Set(
      firstPosts(
        fresh.map(({ entry }) => entry),
        limit,
      ),
    ),
    plugins,
  );
  const { entries } = screened;
  return {
    feed,
    posted: screened.posted,
    values: pages.flatMap(({ result }) => result?.parsed.watched?.value ?? []),
    records: pages.flatMap(({ result }) => result?.parsed.records ?? []),
    entries: inPostingOrder(entries, feed),
    old: verdicts.flatMap(({ entry: { title, url }, old }) =>
      old ? { title, url, rule: `old: ${old}` } : [],
    ),
    dropped: [...batches.flatMap(({ dropped }) => dropped), ...screened.dropped],
    warnings: pages.flatMap(({ result }) => result?.batch?.warnings ?? result?.parsed.hint ?? []),
    errors: [
      ...pages.flatMap(({ error, source }) =>
        error === undefined ? [] : `${messageOf(error)} (${source.shown})`,
      ),
      ...screened.errors,
    ],
  };
}

export async function preview(
  { configPath, log, secrets }: Invocation,
  target: string | undefined,
  options: PreviewOptions,
): Promise<number> {
  const needsNoFile = target !== undefined && LOCATION.test(target) && !existsSync(configPath);
  const { config, problems } = await (needsNoFile
    ? parseConfig('feeds:', configPath, secrets)
    : loadConfig(configPath, secrets));
  logProblems(problems, log);
  const feeds = chooseFeeds(config, target, secrets);
  const hasWishes = Boolean(options.as ?? options.like ?? options.css);
  const [first] = feeds;
  const isUrl = first !== undefined && !config.feeds.includes(first);
  if (hasWishes && !isUrl) throw new UserError('--as, --like and --css need a URL', 2);

  return withReading(config, { log, secrets }, async (tools, store, plugins) => {
    const { reader } = tools;
    if (isUrl) feeds[0] = await discovered(first, tools, options, log);
    const progress = new Progress(feeds.length);
    const start = (feed: Feed): Promise<Findings> =>
      examine(feed, { reader, store, plugins }, options).finally(() => progress.advance());
    const upcoming = feeds.slice(FEEDS_AT_ONCE).values();
    const underWay = feeds.slice(0, FEEDS_AT_ONCE).map(start);
    let status = 0;
    for (let next; (next = underWay.shift());) {
      const findings = await next;
      const { value: following } = upcoming.next();
      if (following) underWay.push(start(following));
      progress.clear();
      for (const warning of findings.warnings) log.warn(`${describeFeed(findings.feed)}: ${warning}`);
      show(findings, options, config.nick, secrets);
      if (findings.errors.length > 0) status = 1;
    }
    return status;
  });
}
