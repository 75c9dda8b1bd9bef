import { readFileSync } from 'node:fs';
import { type Config, describeFeed, type Feed, lowerAscii } from '../config/config.js';
import { loadConfig } from '../config/load/load.js';
import { readWebUrl } from '../config/schema/values.js';
import { messageOf, UserError } from '../runtime/errors.js';
import { addFeeds, asWritten, channelNamed, FeedNames, type NewFeed } from '../subscribe/edit.js';
import { type Outline, readOpml } from '../subscribe/opml.js';
import { decodeText } from '../text/charset.js';
import { count, excerpt, oneLine } from '../text/wording.js';
import { markupTag } from '../web/html.js';
import { type Invocation, print } from './invocation.js';

interface Known {
  names: FeedNames;
  urls: Set<string>;
}

function outlinesIn(file: string): Outline[] {
  let text: string;
  try {
    text = decodeText(readFileSync(file));
  } catch (error) {
    throw new UserError(`Cannot read ${file}: ${messageOf(error)}`);
  }
  const outlines = readOpml(text);
  if (outlines.some(({ url }) => url)) return outlines;
  throw new UserError(`${file} lists no feeds; an OPML file has <outline xmlUrl="…"> elements`);
}

function knownOf(feeds: Feed[]): Known {
  return {
    names: new FeedNames(feeds.map(({ name }) => name)),
    urls: new Set(feeds.flatMap(({ settings }) => settings.url ?? [])),
  };
}

/** By each channel's label in lower case. */
function knownByChannel({ feeds }: Config): Map<string, Known> {
  const groups = new Map<string, Feed[]>();
  for (const feed of feeds) {
    const label = lowerAscii(feed.place.label);
    if (!groups.get(label)?.push(feed)) groups.set(label, [feed]);
  }
  return new Map(Array.from(groups, ([label, group]) => [label, knownOf(group)]));
}

function channelOf({ title, url, folder = '' }: Outline): string {
  const channel = oneLine(folder)
    .trim()
    .replace(/[\s,]+/g, '-');
  if (channel) return channel;
  throw new UserError(
    `"${excerpt(oneLine(title || url || ''))}" is in no folder; say where the feeds post with --channel`,
    2,
  );
}

export async function importOpml(
  { configPath, log, secrets }: Invocation,
  file: string,
  options: { channel?: string },
): Promise<number> {
  const { config } = await loadConfig(configPath, secrets);
  const channels = knownByChannel(config);
  const outlines = outlinesIn(file);
  const added: NewFeed[] = [];
  for (const outline of outlines) {
    const url = asWritten(outline.url?.replace(/^feed:\/\//i, 'http://').replace(/^feed:/i, '') ?? '');
    const skipped = `Skipped "${excerpt(outline.title || url)}"`;
    if (!readWebUrl(url)) {
      log.warn(`${skipped}: ${url ? `${excerpt(url)} is no http:// or https:// URL` : 'it has no xmlUrl'}`);
      continue;
    }
    const channel = channelNamed(options.channel ?? channelOf(outline), config);
    const known = channels.get(lowerAscii(channel)) ?? knownOf([]);
    channels.set(lowerAscii(channel), known);
    if (known.urls.has(url)) log.info(`${skipped}: ${channel} has its URL already`);
    else added.push({ channel, name: known.names.takeOne(outline.title, url), url, trusted: true });
    known.urls.add(url);
  }
  if (added.length > 0) await addFeeds(config, added, secrets);
  const skipped = outlines.length - added.length;
  print(
    `Added ${count(added.length, 'feed')} to ${configPath}${skipped > 0 ? `; skipped ${skipped} that it has already or cannot use` : ''}`,
  );
  return 0;
}

export async function exportOpml({ configPath, log, secrets }: Invocation): Promise<number> {
  const { config } = await loadConfig(configPath, secrets);
  const xml = markupTag((text) => secrets.hide(text));
  const folders = new Map<string, ReturnType<typeof xml>[]>();
  for (const feed of config.feeds) {
    // Another reader could do nothing with a scraped page, and must not be given a secret.
    const urls = feed.sources.flatMap((source) =>
      source.kind === 'http' && source.url === source.shown ? source.url : [],
    );
    if (feed.reader.format !== 'feed' || urls.length === 0) {
      const isSecret = feed.sources.some((source) => source.kind === 'http' && source.url !== source.shown);
      log.info(
        `Left out ${describeFeed(feed)}, ${isSecret ? 'whose URL holds a secret' : 'which is no RSS, Atom or JSON Feed URL'}`,
      );
      continue;
    }
    const outlines = urls.map(
      (url) => xml`      <outline type="rss" text="${feed.name}" xmlUrl="${url}"/>\n`,
    );
    if (!folders.get(feed.place.label)?.push(...outlines)) folders.set(feed.place.label, outlines);
  }
  const body = [...folders].map(
    ([label, outlines]) => xml`    <outline text="${label}">\n${outlines}    </outline>\n`,
  );
  print(
    xml`<?xml version="1.0" encoding="utf-8"?>\n<opml version="2.0">\n  <head><title>${config.nick}</title></head>\n  <body>\n${body}  </body>\n</opml>`
      .source,
  );
  return 0;
}
