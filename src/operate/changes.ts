import {
  type Config,
  describeFeed,
  type Feed,
  lowerAscii,
  type Plugin,
  signatureOf,
  sourceOf,
  targetKey,
} from '../config/config.js';
import { count } from '../text/wording.js';

const NAMED_AT_MOST = 5;

// By label and not by key, which differs between the terminal and IRC.
const feedsOf = ({ feeds }: Config): Map<string, Feed> =>
  new Map(feeds.map((feed) => [`${lowerAscii(feed.place.label)} ${feed.name}`, feed]));
const channelsOf = ({ places }: Config): Map<string, string> =>
  new Map(Array.from(places.values(), ({ label }) => [lowerAscii(label), label]));
const nameOf = ({ name }: Plugin): string => name;
const pluginsBy = (markOf: (plugin: Plugin) => string, { plugins }: Config): Map<string, string> =>
  new Map(plugins.map((plugin) => [markOf(plugin), `the plugin ${plugin.name}`]));

function missingFrom<T>(map: ReadonlyMap<string, T>, other: ReadonlyMap<string, T>): T[] {
  return [...map].flatMap(([key, value]) => (other.has(key) ? [] : [value]));
}

function listed(verb: string, noun: string, names: string[]): string[] {
  return names.length === 0
    ? []
    : [`${verb} ${names.length > NAMED_AT_MOST ? count(names.length, noun) : names.join(', ')}`];
}

const differ = (a: unknown, b: unknown): boolean => JSON.stringify(a) !== JSON.stringify(b);

/** Takes those out of both that are one feed under two names. */
function takeRenames(added: Set<Feed>, removed: Set<Feed>): string[] {
  const markOf = (feed: Feed): string => `${targetKey(feed.place)} ${sourceOf(feed)}`;
  const earlier = new Map(Array.from(removed, (feed) => [markOf(feed), feed]));
  return [...added].flatMap((feed) => {
    const old = earlier.get(markOf(feed));
    return old && removed.delete(old) && added.delete(feed) ? `${old.name} to ${describeFeed(feed)}` : [];
  });
}

/** What an edit changed, in a few words. Empty if it changed nothing. */
export function describeChanges(before: Config, after: Config): string {
  const oldFeeds = feedsOf(before);
  const feeds = feedsOf(after);
  const oldChannels = channelsOf(before);
  const channels = channelsOf(after);
  const edited = [...feeds].flatMap(([key, feed]) =>
    (oldFeeds.get(key) ?? feed).fingerprint === feed.fingerprint ? [] : feed,
  );
  const keys = Object.keys({ ...before.settings, ...after.settings }) as (keyof Config['settings'])[];
  const settings: string[] = keys.filter(
    (key) => key !== 'taxonomies' && key !== 'plugins' && differ(before.settings[key], after.settings[key]),
  );
  if (after.github && before.github && after.github.token !== before.github.token)
    settings.push('GITHUB_TOKEN');
  const logins = after.networks.filter(({ id, login }) =>
    differ(before.networks.find((network) => network.id === id)?.login, login),
  );

  const added = new Set(missingFrom(feeds, oldFeeds));
  const removed = new Set(missingFrom(oldFeeds, feeds));
  const renamed = takeRenames(added, removed);

  const changes = [
    ...listed('renamed', 'feed', renamed),
    ...listed('added', 'feed', [...added].map(describeFeed)),
    ...listed('changed', 'feed', edited.map(describeFeed)),
    ...listed('removed', 'feed', [...removed].map(describeFeed)),
    ...listed(
      'loaded',
      'plugin',
      missingFrom(
        pluginsBy(signatureOf, { ...after, plugins: after.plugins.filter(({ broken }) => !broken) }),
        pluginsBy(signatureOf, before),
      ),
    ),
    ...listed('unloaded', 'plugin', missingFrom(pluginsBy(nameOf, before), pluginsBy(nameOf, after))),
    ...listed('joining', 'channel', missingFrom(channels, oldChannels)),
    ...listed('leaving', 'channel', missingFrom(oldChannels, channels)),
    ...listed('new value for', 'setting', settings),
    ...listed(
      'new connection to',
      'network',
      logins.map(({ name }) => name),
    ),
  ];
  return changes.join('; ');
}
