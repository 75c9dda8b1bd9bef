import { describeFeed } from '../config/config.js';
import { loadConfig } from '../config/load/load.js';
import { readWebUrl } from '../config/schema/values.js';
import { latestOf } from '../intake/order.js';
import { messageOf, UserError } from '../runtime/errors.js';
import { Discoverer, type Discovery, flagFor, type Wishes } from '../subscribe/discover.js';
import { addFeeds, channelNamed, FeedNames, namesIn, onlyChannel, subscriber } from '../subscribe/edit.js';
import { TypedUrl } from '../subscribe/variables.js';
import { count, oneLine } from '../text/wording.js';
import { type Invocation, print } from './invocation.js';
import { withReading } from './read-only.js';

const ENTRIES_SHOWN = 3;

export async function addFromUrl(
  { configPath, log, secrets }: Invocation,
  address: string,
  options: Wishes & { channel?: string; name?: string },
): Promise<number> {
  const { config } = await loadConfig(configPath, secrets);
  const channel = options.channel ? channelNamed(options.channel, config) : onlyChannel(config);
  if (!channel) throw new UserError("Say where it posts, as --channel '#news'", 2);
  const lacksScheme = /^[\w-]+(?:\.[\w-]+)+(?:\/|$)/.test(address);
  const typed = new TypedUrl(lacksScheme ? `https://${address}` : address, config, secrets);
  const given = readWebUrl(typed.filled);
  if (!given) throw new UserError(`"${address}" is no http:// or https:// URL`, 2);
  const taken = namesIn(config, channel);
  if (options.name && taken.includes(options.name))
    throw new UserError(`${channel} has a feed named ${options.name} already; choose another --name`);

  const found = await withReading(config, { log, secrets }, (tools) =>
    new Discoverer(tools, true).discover(given, options),
  ).catch((error: unknown) => {
    throw error instanceof UserError ? error : new UserError(`Cannot read ${given}: ${messageOf(error)}`);
  });
  const twin = subscriber(config, channel, found);
  if (twin) throw new UserError(`${describeFeed(twin)} reads ${found.url} already`);
  const name = options.name ?? new FeedNames(taken).takeOne(found.title, found.url);
  const url = typed.written(found.url);
  await addFeeds(config, [{ ...found, channel, name, url }], secrets);

  const { entries, settings } = found;
  const what = settings.css ? `a list in ${url}` : url;
  if (settings.watch)
    print(oneLine(`Watching ${url}. The first read posts nothing, and then each change is a post.`));
  else
    print(
      oneLine(
        `Found ${what}, with ${count(found.entryCount, 'entry', 'entries')}${entries.length > 0 ? '. The latest:' : ''}`,
      ),
    );
  for (const entry of latestOf(entries, ENTRIES_SHOWN))
    print(oneLine(secrets.hide(`  [${name}] ${entry.title} → ${entry.url}`)));
  for (const line of describeOthers(found)) print(secrets.hide(line));
  print(oneLine(`Added ${name} to ${channel} in ${configPath}. A running bot picks it up by itself.`));
  return 0;
}

export function describeOthers({ others }: Discovery): string[] {
  const lines = others.map((list) => `  ${flagFor(list)} (${count(list.size, 'entry', 'entries')})`);
  return lines.length > 0 ? ['The page has other lists too. Each has a flag that picks it:', ...lines] : [];
}
