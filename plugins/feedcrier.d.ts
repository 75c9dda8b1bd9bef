// Types for plugins. Name them in a comment, and an editor checks your plugin:
//   /** @type {import('./feedcrier').Plugin} */

/** The module's default export. Each part is optional, and each handler may be async. */
export interface Plugin<Settings = Record<string, unknown>> {
  /** Each setting with its default. With this, `check` finds a setting that is misspelt or of the wrong type. */
  defaults?: Settings;
  /** Sees each new entry. Returns it, a changed one, or null to drop it. */
  entry?(entry: Entry, context: Context<Settings>): Awaitable<Partial<Entry> | null | void>;
  commands?: Record<string, Command<Settings>>;
  on?: {
    /** Somebody said something that is no command, in a channel or privately. */
    message?: Handler<ChatEvent, Settings>;
    join?: Handler<ChatEvent, Settings>;
    /** Somebody left a channel or was kicked. `text` is the reason. */
    part?: Handler<ChatEvent & { kicked?: true }, Settings>;
    posted?: Handler<Post, Settings>;
  };
  /** By a duration of a second or more, such as `'1h'`. */
  every?: Record<string, (context: Context<Settings>) => Awaitable<Addressed | Addressed[] | null | void>>;
}

export interface Command<Settings> {
  /** Unset: `operator`. */
  who?: Role;
  help?: string;
  /** What `help` shows after the name, such as `WORDS`. */
  usage?: string;
  run: Handler<Request, Settings>;
}

export type Role = 'anyone' | 'operator' | 'admin';
export type Awaitable<T> = T | Promise<T>;
export type Handler<Argument, Settings> = (
  argument: Argument,
  context: Context<Settings>,
) => Awaitable<Speech | Speech[] | null | void>;

/** Bare text answers where the command or event came from. */
export type Speech = string | Addressed;

export interface Addressed {
  /** A channel or destination of the config, or a nick. `NETWORK/nick` names the network too. */
  to: string;
  text: string;
  /** With a nick: only whoever is logged in to this account gets the line. */
  account?: string;
}

export interface ChatEvent {
  nick: string;
  /** The services account, if the person is logged in and the server tells it. */
  account?: string;
  /** As the config spells it. Unset if it was private. */
  channel?: string;
  /** A key under `networks`, or `IRC` for the main network. */
  network: string;
  text: string;
}

/** Its `text` is what follows the command's name. */
export interface Request extends ChatEvent {
  role: Role;
}

interface Fields {
  readonly feed: string;
  readonly channel: string;
  title: string;
  url: string;
  summary: string;
  author: string;
  image: string;
  /** In ISO 8601. */
  readonly published?: string;
}

export interface Entry extends Fields {
  readonly id: string;
  readonly categories: string[];
}

export interface Post extends Readonly<Fields> {
  /** True if it had no line of its own, because one line stood for many. */
  readonly folded: boolean;
}

export interface Context<Settings> {
  /** What stands under the plugin's name in the config. */
  settings: Settings;
  store: Store;
  /** Reaches public addresses only, within `limits.size` and `limits.time`. A body must be text. */
  fetch(url: string | URL, options?: Pick<RequestInit, 'method' | 'headers' | 'body'>): Promise<Response>;
  log: Log & Record<'debug' | 'info' | 'warn' | 'error', Log>;
}

export type Log = (...values: unknown[]) => void;

/** The plugin's own lasting values. Each is stored as JSON, and may have up to 1 MB. */
export interface Store {
  get<Value = unknown>(key: string): Promise<Value | undefined>;
  set(key: string, value: unknown): Promise<void>;
  delete(key: string): Promise<void>;
  /** The keys that start with the prefix, sorted. */
  list(prefix?: string): Promise<string[]>;
}
