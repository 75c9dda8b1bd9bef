import { isDeepStrictEqual } from 'node:util';
import { type Config, type Feed, lowerAscii } from '../config/config.js';
import { feedForUrl } from '../config/load/feeds.js';
import type { Mapping } from '../config/load/yaml.js';
import { UserError } from '../runtime/errors.js';
import type { Secrets } from '../runtime/secrets.js';
import { oneLine } from '../text/wording.js';
import { rewriteConfig, type PlainValues, plainValuesOf } from './rewrite.js';
import { addToYaml, removeFromMap } from './yaml-edit.js';

export interface NewFeed {
  channel: string;
  name: string;
  /** As it will be written to the config, so a `${NAME}` in it is a variable. */
  url: string;
  trusted: boolean;
  settings?: Mapping;
}

function feedsIn(config: Config, channel: string): Feed[] {
  return config.feeds.filter(({ place }) => lowerAscii(place.label) === lowerAscii(channel));
}

/** Escapes `${` in a URL from outside, so that it cannot refer to one of our secrets once it is in the config. */
export function asWritten(url: string): string {
  return url.replaceAll('${', '$%7B');
}

/** The feed of a channel that reads a URL in the same way already, if any. */
export function subscriber(
  config: Config,
  channel: string,
  { url, trusted, settings }: Omit<NewFeed, 'channel' | 'name'>,
): Feed | undefined {
  const readsAlike = ({ reader }: Feed): boolean =>
    isDeepStrictEqual(reader, feedForUrl(url, trusted, settings).reader);
  return feedsIn(config, channel).find(
    (feed) => feed.settings.url?.includes(asWritten(url)) && readsAlike(feed),
  );
}

/** The names of one channel's feeds. */
export class FeedNames {
  private readonly taken: Set<string>;
  private readonly lastNumbers = new Map<string, number>();

  constructor(names: string[]) {
    this.taken = new Set(names);
  }

  /** A short name from a feed's title, which no other feed has. */
  takeOne(title: string, url: string): string {
    const words =
      oneLine(title)
        .split(/\s[-–—|:»]\s|: /)[0]
        ?.replace(/[[\]]/g, '')
        .trim() ?? '';
    const base =
      words && words.length <= 30 && words !== '<<' ? words : new URL(url).hostname.replace(/^www\./, '');
    let name = base;
    let number = this.lastNumbers.get(base) ?? 1;
    while (this.taken.has(name)) name = `${base} ${++number}`;
    this.lastNumbers.set(base, number);
    this.taken.add(name);
    return name;
  }
}

/**
 * The feed names in use in a channel. Sample feeds that are not posted count too, since they are still in the
 * file.
 */
export function namesIn(config: Config, channel: string): string[] {
  const samples = config.samples.filter(({ section }) => lowerAscii(section) === lowerAscii(channel));
  return [...feedsIn(config, channel), ...samples].map(({ name }) => name);
}

function mapAt(values: PlainValues, ...path: string[]): PlainValues {
  return path.reduce((map, key) => {
    if (!(map.get(key) instanceof Map)) map.set(key, new Map());
    return map.get(key) as PlainValues;
  }, values);
}

export async function addFeeds(config: Config, feeds: NewFeed[], secrets: Secrets): Promise<void> {
  const labels = new Map(Array.from(config.places.values(), ({ label }) => [lowerAscii(label), label]));
  const channels: PlainValues = new Map();
  for (const { channel, name, url, trusted, settings } of feeds) {
    const label = labels.get(lowerAscii(channel)) ?? channel;
    labels.set(lowerAscii(channel), label);
    mapAt(channels, label).set(name, {
      url,
      ...settings,
      ...(settings?.watch === 'true' && { watch: true }),
      ...(!trusted && { trusted }),
    });
  }
  const added = [...channels.keys()].map((label) => ({ label, entries: [...mapAt(channels, label)] }));
  const lines = added.flatMap(({ label, entries }) => [
    `  ${JSON.stringify(label)}:`,
    ...entries.map(([name, settings]) => `    ${JSON.stringify(name)}: ${JSON.stringify(settings)}`),
  ]);
  await rewriteConfig(config.path, secrets, {
    apply: (text) => addToYaml(text, new Map([['feeds', channels]])),
    intend(values) {
      for (const { label, entries } of added) {
        for (const [name, settings] of entries)
          mapAt(values, 'feeds', label).set(name, plainValuesOf(settings));
      }
    },
    byHand: `Add these lines by hand, beside what is there:\nfeeds:\n${lines.join('\n')}`,
  });
}

export async function removeFeed(
  config: Config,
  { section, name }: Pick<Feed, 'section' | 'name'>,
  secrets: Secrets,
): Promise<void> {
  if (section.includes(','))
    throw new UserError(
      `${name} stands under "${section}", and would leave all of those. Edit the config by hand`,
    );
  await rewriteConfig(config.path, secrets, {
    apply: (text) => removeFromMap(text, ['feeds', section, name]),
    intend: (values) => mapAt(values, 'feeds', section).delete(name),
    byHand: `Remove ${name} by hand`,
  });
}

/** A bare word means the channel of that name, unless it names a chat service. */
export function channelNamed(name: string, { services }: Config): string {
  const isComplete = /^(?:[\w.-]+\/)?[#&]/.test(name) || services.some((service) => service.name === name);
  return isComplete ? name : `#${name}`;
}

/**
 * The default channel for a new feed: the only one that has feeds. With no feeds yet, the only one that is
 * neither the alerts channel nor the mirror.
 */
export function onlyChannel({ feeds, places, alerts, mirror }: Config): string | undefined {
  const others = [...places.values()].filter(
    ({ label }) => label !== alerts.label && label !== mirror?.label,
  );
  const candidates = feeds.length > 0 ? feeds.map(({ place }) => place) : others;
  const labels = [...new Set(candidates.map(({ label }) => label))];
  return labels.length === 1 ? labels[0] : undefined;
}
