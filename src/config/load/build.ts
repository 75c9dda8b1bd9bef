import { isLoopback } from '../../text/links.js';
import { SECOND } from '../../text/units.js';
import {
  type Config,
  type Feed,
  MAIN_NETWORK,
  type Network,
  qualifiedName,
  targetKey,
  TERMINAL,
} from '../config.js';
import { globalSchema, type GlobalSettings } from '../schema/global-schema.js';
import { below, type LoadContext, validate } from './context.js';
import { buildFeed, overlay } from './feeds.js';
import { noteIdleSettings } from './likely-mistakes.js';
import { buildNetwork } from './networks.js';
import { ParserModules } from './parser-modules.js';
import { Places } from './places.js';
import type { Path, Report } from './problems.js';
import { checkCommand } from './programs.js';
import { isSample, SAMPLES_LEFT_OUT } from './samples.js';
import { buildServices, serviceNamed } from './services.js';
import { isFeedKey } from './unknown-keys.js';
import { isMapping, type Mapping, type Value, type YamlFile } from './yaml.js';

const DEFAULT_NICK = 'feedcrier';
const NO_SETTINGS = 'must be a map of settings, with url: on a line below the name';
const SETTING_AMONG_FEEDS =
  "is a setting, but stands where a feed's name should. Indent it below a feed's name, or put it under defaults";

const mappingOf = (value: Value | undefined): Mapping => (isMapping(value) ? value : {});

interface Layer {
  path: Path;
  values: Mapping;
}

/** Checks all that it can, also after a mistake, so that the user sees every problem at once. */
export function buildConfig(
  path: string,
  file: YamlFile,
  root: Mapping,
  context: LoadContext,
): Config | undefined {
  const { report, folder } = context;
  const settings = validSettings(root, report);
  const places = new Places(root, report);
  const samples = places.main === TERMINAL ? [] : samplesIn(root, folder);
  if (samples[0]) report(['feeds', samples[0].section, samples[0].name], SAMPLES_LEFT_OUT, 'warning');
  const feeds = buildFeeds(file, root, places, { ...context, samples });
  if (!settings) return undefined;

  const nick = settings.nick ?? DEFAULT_NICK;
  const place = (key: 'alerts_channel' | 'mirror'): Config['mirror'] =>
    settings[key] ? places.named(settings[key].replaceAll('{nick}', nick), [key]) : undefined;
  const alerts = place('alerts_channel');
  const mirror = place('mirror');
  if (!settings.alerts_channel) report(['alerts_channel'], 'must name a channel');
  const commands = Object.entries(settings.commands ?? {});
  for (const [name, command] of commands) checkCommand(name, command, below(context, ['commands', name]));
  const { listen, token, public_url: publicUrl } = settings.http ?? {};
  if (publicUrl && !listen)
    report(['http', 'public_url'], 'needs http.listen too, or its links lead nowhere');
  if (listen && !token && !isLoopback(listen.host)) {
    report(
      ['http', 'listen'],
      'without http.token, this address serves only /healthz, webhooks and lists of folded entries',
      'note',
    );
  }
  const { time, size, depth } = settings.limits;
  const parts = {
    networks: buildNetworks(settings, places, context),
    services: buildServices(settings, context),
    github: buildGithub(settings, context),
  };
  return (
    alerts && {
      path,
      folder,
      settings,
      limits: {
        ...settings.limits,
        fetch: { time: time ?? 30 * SECOND, size },
        parse: { time: time ?? 10 * SECOND, size, depth },
      },
      main: places.main,
      nick,
      places: places.all,
      feeds,
      samples,
      alerts,
      mirror,
      commands: new Map(commands.map(([name, command]) => [name.toLowerCase(), command])),
      plugins: [],
      ...parts,
    }
  );
}

/** The top-level settings without those that have a mistake, so that the rest can be checked against each other. */
function validSettings(root: Mapping, report: Report): GlobalSettings | undefined {
  const rest = { ...root };
  const settings = validate(globalSchema, root, (path, ...problem) => {
    report(path, ...problem);
    if (path[0] === 'nick') rest.nick = DEFAULT_NICK;
    else delete rest[String(path[0])];
  });
  return settings ?? globalSchema.safeParse(rest).data;
}

function samplesIn(root: Mapping, folder: string): Config['samples'] {
  return Object.entries(mappingOf(root.feeds)).flatMap(([section, feeds]) =>
    Object.entries(mappingOf(feeds)).flatMap(([name, feed]) =>
      isSample(feed, folder) ? { section, name } : [],
    ),
  );
}

/** The `defaults` of each channel, by `targetKey`. */
function channelLayers(file: YamlFile, root: Mapping, places: Places): Map<string, Layer> {
  const layers = new Map<string, Layer>();
  const written = mappingOf(file.root);
  const sections: [prefix: string, path: Path, filled: Mapping, written: Mapping][] = [
    ['', [], root, written],
  ];
  for (const [name, network] of Object.entries(mappingOf(root.networks))) {
    sections.push([
      `${name}/`,
      ['networks', name],
      mappingOf(network),
      mappingOf(mappingOf(written.networks)[name]),
    ]);
  }
  for (const [prefix, path, section, { channels }] of sections) {
    for (const name of file.keysOf(channels)) {
      const place = places.named(prefix + name, [...path, 'channels', name]);
      const values = mappingOf(mappingOf(mappingOf(section.channels)[name]).defaults);
      if (place) layers.set(targetKey(place), { path: [...path, 'channels', name, 'defaults'], values });
    }
  }
  return layers;
}

function buildFeeds(
  file: YamlFile,
  root: Mapping,
  places: Places,
  { samples, ...context }: LoadContext & Pick<Config, 'samples'>,
): Feed[] {
  const feeds = new Map<string, Feed>();
  const written = mappingOf(file.root).feeds;
  const shared = { modules: new ParserModules(context.folder), listens: 'listen' in mappingOf(root.http) };
  const layers = channelLayers(file, root, places);
  const top: Layer = { path: ['defaults'], values: mappingOf(root.defaults) };
  if (written !== undefined && !isMapping(written))
    context.report(
      ['feeds'],
      "must be a map of channels, each a map of feeds, as feeds: {'#news': {Blog: {url: …}}}",
    );

  const sections = file
    .keysOf(written)
    .flatMap((label) => label.split(',').map((part) => ({ label, part: part.trim() })));
  for (const { label, part } of sections) {
    const all = file.keysOf(mappingOf(written)[label]);
    const names = all.filter(
      (name) => !samples.some((sample) => sample.section === label && sample.name === name),
    );
    // A channel that has only samples is most likely somebody else's.
    if (names.length === 0 && all.length > 0) continue;
    const place = places.named(part, ['feeds', label]);
    const channel = mappingOf(root.feeds)[label] ?? {};
    if (!isMapping(channel)) context.report(['feeds', label], 'must be a map of feeds, as News: {url: …}');
    const middle = place && layers.get(targetKey(place));
    const service = serviceNamed(part, root);
    const defaults = overlay(top.values, middle?.values ?? {});
    for (const name of place ? names : []) {
      const own = mappingOf(channel)[name] ?? {};
      const path = ['feeds', label, name];
      if (!isMapping(own)) context.report(path, isFeedKey(name) ? SETTING_AMONG_FEEDS : NO_SETTINGS);
      if (!place || !isMapping(own)) continue;
      // A mistake is reported where the value was written.
      const report: Report = (inside, ...problem) => {
        const layer = [middle, top].find(
          (each) => each && !(String(inside[0]) in own) && String(inside[0]) in each.values,
        );
        context.report([...(layer?.path ?? path), ...inside], ...problem);
      };
      const feed = buildFeed(name, place, overlay(defaults, own), { ...context, ...shared, service, report });
      if (feed) noteIdleSettings(own, feed.settings, report);
      const key = qualifiedName(place, name);
      if (feed && feeds.has(key)) report([], 'stands twice in this channel; rename one');
      if (feed) feeds.set(key, { ...feed, section: label });
    }
  }
  return [...feeds.values()];
}

function buildNetworks(settings: GlobalSettings, places: Places, context: LoadContext): Network[] {
  const all = [...places.all.values()];
  const named = Object.entries(settings.networks ?? {}).map(([name, network]) =>
    buildNetwork(`irc:${name}`, network, settings, all, below(context, ['networks', name])),
  );
  return settings.host ? [buildNetwork(MAIN_NETWORK, settings, settings, all, context), ...named] : named;
}

function buildGithub(
  { publish }: GlobalSettings,
  { environment, secrets, report }: LoadContext,
): Config['github'] {
  if (!publish?.github) return undefined;
  const token = environment.GITHUB_TOKEN || undefined;
  secrets.add(token);
  if (!token)
    report(
      ['publish', 'github'],
      'GITHUB_TOKEN is not set; posts wait to be published until it is',
      'warning',
    );
  return {
    repository: publish.github,
    api: publish.api ?? (environment.GITHUB_API_URL || 'https://api.github.com'),
    token,
  };
}
