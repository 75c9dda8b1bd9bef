import type { Reader } from '../parse/index.js';
import type { ParseLimits } from '../parse/types.js';
import { keyOf } from '../runtime/hash.js';
import type { UserModule } from '../runtime/user-module.js';
import type { FeedSettings, PRIORITIES } from './schema/feed-schema.js';
import type {
  CommandSettings,
  DestinationSettings,
  GlobalSettings,
  NetworkSettings,
} from './schema/global-schema.js';
import type { Aspect } from './schema/scopes.js';

/** The ids of the main network. They differ, so that what the terminal showed never counts as posted on IRC. */
export const MAIN_NETWORK = 'irc';
export const TERMINAL = 'terminal';

/** Where lines go. The ids are stored, and must stay as they are. */
export interface Target {
  /** `irc`, `terminal`, `irc:NAME` or `chat:NAME`. */
  destination: string;
  /** In lower case. */
  channel: string;
}

export interface Place extends Target {
  /** As it is spelled in the config: `#News`, `oftc/#news` or `team`. */
  label: string;
}

export function targetKey({ destination, channel }: Target): string {
  return `${destination} ${channel}`;
}

/** Tells a feed's name from the same name in another place. What is stored goes by the feed's id instead. */
export function qualifiedName(target: Target, name: string): string {
  return `${targetKey(target)} ${name}`;
}

export function isChatService({ destination }: Target): boolean {
  return destination.startsWith('chat:');
}

export function lowerAscii(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** The text of PEM files. */
export interface TlsFiles {
  cert?: string;
  key?: string;
  ca?: string;
}

/** `shown` is safe to print. */
export type Source = { shown: string } & (
  { kind: 'http'; url: string } | { kind: 'file'; path: string } | { kind: 'exec'; command: string[] }
);

/** What tells a source from others. It may hold a secret. */
export function locationOf(source: Source): string {
  if (source.kind === 'http') return source.url;
  return source.kind === 'file' ? source.path : source.command.join(' ');
}

/** Names one page of a feed in what is stored, without giving away its URL. */
export function pageKeyOf(source: Source): string {
  return keyOf(source.kind === 'http' ? source.url.replace(/#.*/, '') : source.shown).toString(36);
}

export type Priority = (typeof PRIORITIES)[number];

export interface Feed {
  name: string;
  place: Place;
  /** The key under `feeds` that it stands in, which may name several places. */
  section: string;
  /** Empty for a webhook. */
  sources: Source[];
  reader: Reader;
  period: number;
  priority: Priority;
  shorten: boolean;
  /** Its posts go to a chat service that shows a linked title, a summary and a picture. */
  postsCards: boolean;
  /** Nicks, or ids in the form of the feed's chat service. */
  mentions: string[];
  tls?: TlsFiles;
  settings: FeedSettings;
  /** Those of its settings that may be shown, as they were written. */
  shownSettings: Record<string, unknown>;
  /** Changes when any of the feed's settings does. */
  fingerprint: string;
  /** The same for each aspect of its entries that a setting can change. */
  aspects: Record<Aspect, string>;
}

/** The same for feeds that read the same thing. It may hold a secret. */
export function sourceOf({ sources, settings: { hook, body } }: Feed): string {
  return hook
    ? `hook ${hook.path} ${hook.from}`
    : sources.map((source) => (source.kind === 'file' ? source.shown : locationOf(source))).join(' ') +
        (body?.text ?? '');
}

export function describeFeed(feed: Feed): string {
  return `${feed.name} in ${feed.place.label}`;
}

/** What a connection is made from. When any of it changes, the bot reconnects. */
export interface Login extends Pick<
  NetworkSettings,
  'ssl_verify' | 'proxy' | 'password' | 'server_password' | 'realname'
> {
  servers: { host: string; port: number }[];
  secure: boolean;
  tls?: TlsFiles;
  nick: string;
  username: string;
  account: string;
  /** The name of the setting that holds the password, for messages. */
  passwordSetting: string;
  /** The raw lines of `login`. */
  lines: string[];
}

export interface Network {
  id: string;
  /** `IRC` for the main network. */
  name: string;
  login: Login;
  /** Follows `admin`, but is no reason to reconnect. */
  defaultRealname: string;
  mode?: string;
  pace: number;
  admins: string[];
  operators: string[];
  prefix?: string;
  channels: { name: string; key?: string }[];
}

export const ROLES = ['anyone', 'operator', 'admin'] as const;
export type Role = (typeof ROLES)[number];

export const PLUGIN_EVENTS = ['message', 'join', 'part', 'posted'] as const;

/** What a plugin declares. */
export interface PluginOutline {
  /** By their path in the module's export, as `on/join`, each with the line on which it starts. */
  handlers: Record<string, { line?: number }>;
  commands: { name: string; who: Role; help: string; usage: string }[];
  intervals: { name: string; length: number }[];
  /** If it declares its settings. */
  defaults?: Record<string, unknown>;
}

export interface Plugin extends PluginOutline {
  name: string;
  module: UserModule;
  settings: Record<string, unknown>;
  /** Its file does not load. If an old version goes on, the rest is that version's; if not, it is a guess. */
  broken?: { reason: string; hasOldVersion: boolean; isMissing: boolean };
}

/** Changes when a plugin must be started anew. */
export function signatureOf({ module, settings, broken }: Plugin): string {
  return broken && !broken.hasOldVersion ? '' : JSON.stringify([module.path, module.revision, settings]);
}

/** The plugins that see each new entry, in their order. */
export function screeningPlugins({ plugins }: Config): Plugin[] {
  return plugins.filter(({ handlers }) => handlers.entry);
}

export interface Limits extends Omit<GlobalSettings['limits'], 'time'> {
  fetch: { time: number; size: number };
  parse: ParseLimits;
}

export interface Config {
  path: string;
  folder: string;
  settings: GlobalSettings;
  limits: Limits;
  /** `irc`, or `terminal` when there is no host. */
  main: string;
  nick: string;
  networks: Network[];
  services: { id: string; name: string; settings: DestinationSettings }[];
  /** Every channel and chat service that the bot is in, by `targetKey`. */
  places: ReadonlyMap<string, Place>;
  /** In the order of the file. */
  feeds: readonly Feed[];
  /** The starter config's made-up feeds, which are left out when there is a host. */
  samples: Pick<Feed, 'section' | 'name'>[];
  alerts: Place;
  mirror?: Place;
  commands: ReadonlyMap<string, CommandSettings>;
  plugins: Plugin[];
  github?: { repository: string; api: string; token?: string };
}

export function feedNamed({ feeds }: Config, target: Target, name: string): Feed | undefined {
  return feeds.find((feed) => feed.name === name && targetKey(feed.place) === targetKey(target));
}

export function placeLabelled({ places }: Config, label: string): Place | undefined {
  return [...places.values()].find((place) => lowerAscii(place.label) === lowerAscii(label));
}
