import { existsSync } from 'node:fs';
import { type Config, describeFeed, type Feed, lowerAscii } from '../config/config.js';
import { feedForUrl } from '../config/load/feeds.js';
import { loadConfig, parseConfig } from '../config/load/load.js';
import { logProblems } from '../operate/reloader.js';
import type { ReadingTools } from '../read/tools.js';
import { systemClock } from '../runtime/clock.js';
import { messageOf, UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Secrets } from '../runtime/secrets.js';
import { Discoverer, type Wishes } from '../subscribe/discover.js';
import { TypedUrl } from '../subscribe/variables.js';
import { suggestion } from '../text/suggestions.js';
import { describeOthers } from './add.js';
import type { Invocation } from './invocation.js';
import { examine, type Findings } from './preview-findings.js';
import { type PreviewOptions, Progress, show } from './preview-output.js';
import { withReading } from './read-only.js';

const FEEDS_AT_ONCE = 16;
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
      examine(
        feed,
        { clock: systemClock, config: () => config, reader, store, screen: (each) => plugins.screen(each) },
        options.raw,
      ).finally(() => progress.advance());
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
