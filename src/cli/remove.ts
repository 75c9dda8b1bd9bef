import { describeFeed, lowerAscii } from '../config/config.js';
import { loadConfig } from '../config/load/load.js';
import { UserError } from '../runtime/errors.js';
import { channelNamed, removeFeed } from '../subscribe/edit.js';
import { suggestion } from '../text/suggestions.js';
import { listed, oneLine } from '../text/wording.js';
import { type Invocation, print } from './invocation.js';

export async function removeNamed(
  { configPath, secrets }: Invocation,
  name: string,
  options: { channel?: string },
): Promise<number> {
  const { config } = await loadConfig(configPath, secrets);
  const channel = options.channel && channelNamed(options.channel, config);
  const feeds = config.feeds.filter(
    ({ place }) => !channel || lowerAscii(place.label) === lowerAscii(channel),
  );
  const exact = feeds.filter((feed) => feed.name === name);
  const named =
    exact.length > 0 ? exact : feeds.filter((feed) => feed.name.toLowerCase() === name.toLowerCase());
  const feed = named[0] ?? config.samples.find((sample) => sample.name === name);
  if (!feed) {
    const nearest = suggestion(
      name,
      feeds.map((each) => each.name),
    );
    throw new UserError(`There is no feed "${name}" in ${channel || configPath}${nearest}`);
  }
  if (named.length > 1)
    throw new UserError(
      `That may mean ${listed(named.map(describeFeed), 'or')}. Say which with --channel`,
      2,
    );
  await removeFeed(config, feed, secrets);
  print(
    oneLine(
      `Removed ${feed.name} in ${feed.section} from ${configPath}. A running bot still posts what it has waiting.`,
    ),
  );
  return 0;
}
