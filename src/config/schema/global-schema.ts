import * as z from 'zod';
import { bodyTemplate } from './body-template.js';
import { feedSchema } from './feed-schema.js';
import * as is from './values.js';

const port = is.scalar('a port from 1 to 65535', (value) => is.readWhole(value, 1, 65_535), {
  type: 'integer',
});
const word = is.matching('one word', /^[^\s\0:][^\s\0]*$/);
const people = is.oneOrMany(is.matching('nick!user@host or account:NAME', /^(?:account:\S+|\S*[!@*]\S*)$/i));

function readAddress(value: string): { host: string; port?: number } | undefined {
  const [, bracketed, name, digits] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i.exec(value) ?? [];
  const host = bracketed ?? name ?? (/^[\da-f]*:[\da-f:]+$/i.test(value) ? value : undefined);
  return host && Number(digits ?? 0) <= 65_535
    ? { host, port: digits ? Number(digits) : undefined }
    : undefined;
}

function readListen(value: string): { host: string; port: number } | undefined {
  const address = readAddress(/^\d+$/.test(value) ? `127.0.0.1:${value}` : value);
  return address?.port === undefined ? undefined : { host: address.host, port: address.port };
}

function readProxy(value: string): string | undefined {
  const url = value.includes('://') ? value : `socks5://${value}`;
  return /^socks5h?:/.test(url) && URL.canParse(url) ? url : undefined;
}

const connection = {
  host: is
    .oneOrMany(is.scalar('a host name, as irc.libera.chat', readAddress))
    .optional()
    .describe('The IRC server, or a list that is tried in turn. Unset: the terminal is the network.'),
  ssl_port: port.optional().describe('The TLS port. Unset: 6697.'),
  port: port.optional().describe('A plain-text port, instead of `ssl_port`.'),
  ssl_verify: is.flag.prefault(true).describe("False skips the check of the server's certificate."),
  ca_file: is.filePath.optional().describe('A PEM certificate authority to trust, for a private network.'),
  proxy: is
    .scalar('a SOCKS5 proxy, as socks5://host:1080', readProxy, { env: true })
    .optional()
    .describe('A SOCKS5 proxy, as `socks5://user:password@host:1080`.'),
  nick: is
    .matching('a nick, with no spaces', /^[^\s\0,*?!@.:#&$\d-][^\s\0,*?!@.]*$/)
    .optional()
    .describe("The bot's nick. Needed with `host`."),
  username: word.optional().describe('The part before the @. Unset: made from the nick.'),
  realname: is.line.optional().describe('Unset: says that this is a bot, and whose.'),
  password: is.secret
    .optional()
    .describe('The services password. Unset: `IRC_PASSWORD`, for the main network.'),
  account: word.optional().describe('The services account, if not the nick.'),
  login: is
    .oneOrMany(is.secret)
    .optional()
    .describe('Raw lines that log in, for a network that has neither SASL nor NickServ.'),
  server_password: is.secret.optional().describe('Sent as PASS.'),
  client_cert: is.filePath
    .optional()
    .describe('A PEM certificate. With no password, it logs in by SASL EXTERNAL.'),
  client_key: is.filePath.optional().describe('Its key, unless that is in the same file.'),
  mode: is.line.optional().describe('User modes to set on connect, as `+igR`.'),
  pace: is.timeSpan.prefault('2s').describe('Least time between lines.'),
  admin: people.optional().describe('Who may run every command: `nick!user@host` masks or `account:NAME`.'),
  operators: people.optional().describe('Who may run the operator commands.'),
  prefix: is
    .matching("a mark in quotes, as '!'", /^[^\s\0-\x1f]+$/)
    .optional()
    .describe('A mark such as `!`, which makes `!status` a command too.'),
  channels: z
    .record(
      z.string(),
      z.object({
        key: is
          .matching('one word with no comma', /^[^\s\0,]+$/, {
            type: ['string', 'number'],
            env: true,
            secret: true,
          })
          .optional()
          .describe("The channel's key."),
        defaults: feedSchema.optional().describe("Any feed setting, for this channel's feeds."),
      }),
    )
    .optional()
    .describe('Settings for each channel. A channel that is named here is joined.'),
};

export const services = {
  discord: is.secretUrl.optional().describe('A Discord webhook URL.'),
  slack: is.secretUrl.optional().describe('A Slack incoming webhook URL.'),
  teams: is.secretUrl.optional().describe('A Teams Workflows webhook URL.'),
  matrix: z
    .object({
      url: is.webUrl.describe('The homeserver.'),
      room: is
        .matching('a room id or alias, as "#news:example.org"', /^(?:!|#\S+:)\S+$/, { env: true })
        .describe("The room's id or alias."),
      token: is.secret.describe('An access token.'),
    })
    .optional()
    .describe('A Matrix room.'),
  telegram: z
    .object({
      token: is.secret.describe("The bot's token."),
      chat_id: is
        .matching('a chat id or @name', /^\S+$/, { type: ['string', 'integer'], env: true })
        .describe("The chat's id, or `@name`."),
      topic: is.quantity.optional().describe('The id of a topic in a forum group.'),
      url: is.webUrl.prefault('https://api.telegram.org').describe('The Bot API server.'),
    })
    .optional()
    .describe('A Telegram chat.'),
  ntfy: is
    .withShorthand(
      'url',
      z.object({
        url: is.secretUrl.describe('The server and topic, as `https://ntfy.sh/mytopic`.'),
        token: is.secret.optional().describe('An access token.'),
      }),
    )
    .optional()
    .describe('An ntfy topic.'),
  webhook: is
    .withShorthand(
      'url',
      z.object({
        url: is.secretUrl.describe('Where to POST.'),
        headers: is.headers.optional().describe('More headers.'),
        body: bodyTemplate.optional().describe('A JSON body of your own, whose strings are format strings.'),
      }),
    )
    .optional()
    .describe('Any server that takes each post as JSON.'),
};

/** Those that can show a title which stands for its link. */
export const RICH_SERVICES = ['discord', 'slack', 'teams', 'matrix', 'telegram', 'ntfy'];

const networkSchema = z.object(connection);
const destinationSchema = z.object({
  ...services,
  exec: is.command
    .optional()
    .describe('A program and its arguments. `{text}`, `{title}`, `{url}` and `{feed}` are whole arguments.'),
  env: is.variables.optional().describe('Variables for the program of `exec`, which inherits no secrets.'),
  plain: is.flag.prefault(false).describe('Sends one line of plain text, as on IRC.'),
  pace: is.timeSpan.optional().describe("Least time between messages. Unset: the service's own limit."),
});
const commandSchema = z.object({
  run: is.command.describe(
    'The program and its arguments. `{args}`, `{nick}` and `{channel}` are whole arguments.',
  ),
  who: is.oneOf('anyone', 'operator', 'admin').prefault('operator').describe('Who may run it.'),
  help: is.line.optional().describe('What `help` says of it.'),
  env: is.variables.optional().describe('Variables for the program, which inherits no secrets.'),
});

/** `true` stands for no settings, and `false` switches the plugin off. */
const pluginSettings = z
  .unknown()
  .transform((value, context) =>
    is.attempt(context, (): unknown => {
      const json = typeof value === 'string' ? '' : (value as { json: string }).json;
      if (json.startsWith('{')) return JSON.parse(json);
      const flag = is.readFlag(String(value));
      if (flag === undefined) throw new Error("must be a map of the plugin's settings, or {} for none");
      return flag && {};
    }),
  )
  .meta({ type: ['object', 'boolean'], env: true, json: true });

/** Everything but the feeds, which are checked one by one once their defaults are merged in. */
export const globalSchema = z.object({
  ...connection,
  alerts_channel: is.line.prefault('##{nick}-alerts').describe('Where alerts go.'),
  mirror: is.line.optional().describe('A channel that gets a copy of every post.'),
  defaults: feedSchema
    .optional()
    .describe('Any feed setting. A feed wins over its channel, the channel over these.'),
  shortener: is
    .scalar(
      'a URL with {url} in it',
      (value) => (value.includes('{url}') ? is.readWebUrl(value) : undefined),
      { env: true },
    )
    .prefault('https://da.gd/s?url={url}')
    .describe('A URL that answers with the short link.'),
  publish: z
    .object({
      github: is
        .matching('owner/repo', /^[\w.-]+\/[\w.-]+$/)
        .optional()
        .describe('`owner/repo`. Needs `GITHUB_TOKEN`.'),
      api: is.webUrl
        .optional()
        .describe('The API of GitHub Enterprise. Unset: `GITHUB_API_URL`, else github.com.'),
    })
    .optional()
    .describe('Archives each posted batch as a CSV file.'),
  http: z
    .object({
      listen: is
        .scalar('an address and port, as 127.0.0.1:8080', readListen, { type: ['string', 'integer'] })
        .optional()
        .describe('As `127.0.0.1:8080`. Unset: nothing listens.'),
      public_url: is.webUrl.optional().describe('The address under which readers reach these pages.'),
      token: is.secret
        .optional()
        .describe('Guards the pages. Without it, they are served on loopback alone.'),
    })
    .optional()
    .describe('The status page, metrics and webhooks.'),
  history: is.positiveTimeSpan
    .prefault('1y')
    .describe('How long posts stay searchable. What a feed has seen does not expire.'),
  limits: z
    .object({
      size: is.size
        .prefault('32MB')
        .describe('For a document after decompression, a webhook or the output of a program.'),
      time: is.positiveTimeSpan
        .optional()
        .describe('For each fetch, each parse and each call of a plugin. Unset: 30s to fetch, else 10s.'),
      pages: is.quantity.prefault(50).describe('Pages in one crawl.'),
      depth: is.quantity.prefault(1000).describe('Nesting in a document.'),
      cache: is.size.prefault('2GB').describe('The size of cache/.'),
      backlog: is.quantity
        .prefault(10_000)
        .describe('Waiting entries of a channel at which a webhook for it alone gets 503.'),
    })
    .prefault({})
    .describe('Past one of these, a feed fails and the others go on.'),
  networks: z
    .record(z.string(), networkSchema)
    .optional()
    .describe(
      'More IRC networks, each with the settings from `host` to `channels`. `"NAME/#channel"` posts there.',
    ),
  destinations: z
    .record(z.string(), destinationSchema)
    .optional()
    .describe('Chat services. `NAME` under `feeds` posts there.'),
  commands: z.record(z.string(), commandSchema).optional().describe('Chat commands that run a program.'),
  plugins: z
    .record(z.string(), pluginSettings, { error: 'must be a map of plugins, as {subscribe: {}, remind: {}}' })
    .optional()
    .describe(
      'Each name loads `plugins/NAME.js`, or a plugin that comes with the bot, and gives it its settings.',
    ),
  log: z
    .object({ irc: is.flag.prefault(false).describe('Logs raw IRC lines, without secrets.') })
    .prefault({})
    .describe('What to log.'),
  once: is.flag.prefault(false).describe('Reads each feed once, and stays connected.'),
  tracemalloc: is.flag.prefault(false).describe('Logs memory use each hour.'),
  taxonomies: z
    .unknown()
    .optional()
    .describe('Ignored: a place for YAML anchors, like any key that starts with `x-`.'),
});

const documentSchema = globalSchema.extend({
  feeds: z
    .record(z.string(), z.record(z.string(), feedSchema))
    .optional()
    .describe('Channel, then feed name, then its settings.'),
});

export type GlobalSettings = z.output<typeof globalSchema>;
export type NetworkSettings = z.output<typeof networkSchema>;
export type DestinationSettings = z.output<typeof destinationSchema>;
export type CommandSettings = z.output<typeof commandSchema>;

/** The part of JSON Schema that ours uses. */
export interface SchemaNode {
  type?: string | string[];
  description?: string;
  default?: unknown;
  enum?: unknown[];
  properties?: Record<string, SchemaNode>;
  additionalProperties?: SchemaNode | boolean;
  items?: SchemaNode;
  env?: true;
  secret?: true;
  json?: true;
}

let outline: SchemaNode | undefined;

export function configJsonSchema(): SchemaNode {
  return (outline ??= z.toJSONSchema(documentSchema, { io: 'input', target: 'draft-7' }) as SchemaNode);
}
