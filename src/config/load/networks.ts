import { lowerAscii, MAIN_NETWORK, type Network, type Place } from '../config.js';
import type { GlobalSettings, NetworkSettings } from '../schema/global-schema.js';
import { type LoadContext, readTlsFiles } from './context.js';

export const DEFAULT_TLS_PORT = 6697;

/** Libera.Chat, among others, asks that a bot says what it is and who runs it. */
function defaultRealname(admins: string[]): string {
  const names = admins.map((admin) =>
    /^account:(.+)|^([^*?!@]+)!|@([^*?]+)$/i.exec(admin)?.slice(1).find(Boolean),
  );
  const owner = names.find(Boolean);
  return `feedcrier, a feed bot${owner ? ` run by ${owner}` : ''}`;
}

export function buildNetwork(
  id: string,
  own: NetworkSettings,
  top: GlobalSettings,
  places: Place[],
  context: LoadContext,
): Network {
  const { report, environment, secrets } = context;
  const nick = own.nick ?? top.nick;
  if (!own.host) report([], 'needs a host');
  if (!nick) report(['host'], 'needs a nick too, as nick: MyFeedBot');
  if (own.port && own.ssl_port)
    report(['port'], 'cannot stand beside ssl_port; keep ssl_port for TLS, or port for plain text');
  if (own.port && own.client_cert) report(['client_cert'], 'needs TLS; use ssl_port instead of port');

  const name = id === MAIN_NETWORK ? 'IRC' : id.slice('irc:'.length);
  const usesVariable = id === MAIN_NETWORK && !own.password;
  const password = usesVariable ? environment.IRC_PASSWORD || undefined : own.password;
  secrets.add(password);
  const keys = new Map<string, string | undefined>();
  for (const [label, { key }] of Object.entries({ ...top.channels })) keys.set(lowerAscii(label), key);
  for (const [channel, { key }] of Object.entries({ ...own.channels })) {
    if (id !== MAIN_NETWORK) keys.set(lowerAscii(`${name}/${channel}`), key);
  }
  return {
    id,
    name,
    login: {
      servers: (own.host ?? []).map(({ host, port }) => ({
        host,
        port: port ?? own.port ?? own.ssl_port ?? DEFAULT_TLS_PORT,
      })),
      secure: !own.port,
      ssl_verify: own.ssl_verify,
      tls: readTlsFiles(own, context),
      proxy: own.proxy,
      nick: nick ?? '',
      username: own.username ?? (nick?.replace(/[^a-z\d]/gi, '').slice(0, 10) || 'feedcrier'),
      account: own.account ?? nick ?? '',
      password,
      passwordSetting: usesVariable ? 'IRC_PASSWORD' : 'password',
      lines: own.login ?? [],
      server_password: own.server_password,
      realname: own.realname ?? top.realname,
    },
    defaultRealname: defaultRealname(own.admin ?? top.admin ?? []),
    mode: own.mode,
    pace: own.pace,
    admins: own.admin ?? [],
    operators: own.operators ?? [],
    prefix: own.prefix ?? top.prefix,
    channels: places
      .filter((place) => place.destination === id)
      .map(({ label, channel }) => ({
        name: label.slice(-channel.length),
        key: keys.get(lowerAscii(label)),
      })),
  };
}
