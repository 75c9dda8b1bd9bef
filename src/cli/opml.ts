import { readFileSync } from 'node:fs';
import { load } from 'cheerio/slim';
import { decodeText } from '../charset.js';
import { describeFeed, lowerAscii } from '../config/config.js';
import { addFeeds, asWritten, channelNamed, freeName, type NewFeed } from '../config/edit.js';
import { loadConfig } from '../config/load.js';
import { readWebUrl } from '../config/values.js';
import { messageOf, UserError } from '../errors.js';
import { markupTag } from '../web/html.js';
import { count, excerpt, oneLine } from '../wording.js';
import { type Context, print } from './context.js';

interface Subscription {
  title: string;
  url: string;
  folder?: string;
}

function readOpml(file: string): Subscription[] {
  let text: string;
  try {
    text = decodeText(readFileSync(file));
  } catch (error) {
    throw new UserError(`Cannot read ${file}: ${messageOf(error)}`);
  }
  const $ = load(text, { xml: { lowerCaseTags: true, lowerCaseAttributeNames: true } });
  const outlines = $('outline[xmlurl]').toArray();
  if (outlines.length === 0)
    throw new UserError(`${file} lists no feeds; an OPML file has <outline xmlUrl="…"> elements`);
  return outlines.map((outline) => {
    const folder = $(outline).parents('outline:not([xmlurl])').first();
    const { text: label, title, xmlurl = '' } = outline.attribs;
    return {
      title: label || title || '',
      url: asWritten(xmlurl.trim().replace(/^feed:\/\//i, 'http://')),
      folder: folder.attr('text') ?? folder.attr('title'),
    };
  });
}

export async function importOpml(
  { configPath, log, secrets }: Context,
  file: string,
  options: { channel?: string },
): Promise<number> {
  const { config } = await loadConfig(configPath, secrets);
  const known = new Map<string, { names: string[]; urls: Set<string> }>();
  const knownIn = (channel: string): { names: string[]; urls: Set<string> } => {
    const entry = known.get(lowerAscii(channel)) ?? { names: [], urls: new Set() };
    known.set(lowerAscii(channel), entry);
    return entry;
  };
  for (const { place, name, settings } of config.feeds.values()) {
    knownIn(place.label).names.push(name);
    for (const url of settings.url ?? []) knownIn(place.label).urls.add(url);
  }

  const added: NewFeed[] = [];
  const subscriptions = readOpml(file);
  for (const { title, url, folder } of subscriptions) {
    const wanted =
      options.channel ??
      oneLine(folder ?? '')
        .trim()
        .replace(/[\s,]+/g, '-');
    if (!wanted)
      throw new UserError(
        `"${excerpt(oneLine(title || url))}" is in no folder; say where the feeds post with --channel`,
        2,
      );
    const channel = channelNamed(wanted, config);
    const { names, urls } = knownIn(channel);
    if (!readWebUrl(url)) log.warn(`Skipped "${excerpt(url)}", which is no http:// or https:// URL`);
    if (!readWebUrl(url) || urls.has(url)) continue;
    const name = freeName(title, url, names);
    names.push(name);
    urls.add(url);
    added.push({ channel, name, url, trusted: true });
  }
  if (added.length > 0) await addFeeds(config, added, secrets);
  const skipped = subscriptions.length - added.length;
  print(
    `Added ${count(added.length, 'feed')} to ${configPath}${skipped > 0 ? `; skipped ${skipped} that it has already or cannot use` : ''}`,
  );
  return 0;
}

export async function exportOpml({ configPath, log, secrets }: Context): Promise<number> {
  const { config } = await loadConfig(configPath, secrets);
  const xml = markupTag(secrets);
  const folders = new Map<string, ReturnType<typeof xml>[]>();
  for (const feed of config.feeds.values()) {
    // Another reader could do nothing with a scraped page, and must not be given a secret.
    const urls = feed.sources.flatMap((source) =>
      source.kind === 'http' && source.url === source.shown ? source.url : [],
    );
    if (feed.reader.format !== 'feed' || urls.length === 0) {
      log.info(`Left out ${describeFeed(feed)}, which is no public RSS, Atom or JSON Feed URL`);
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
