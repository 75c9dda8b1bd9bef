import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { stringify } from 'yaml';
import { parseConfig } from '../config/load/load.js';
import { DEFAULT_TLS_PORT } from '../config/load/networks.js';
import { PACKAGE_FOLDER } from '../runtime/about.js';
import { messageOf, UserError } from '../runtime/errors.js';
import { type Invocation, print } from './invocation.js';

const COMPANIONS = ['config.schema.json', 'parsers', 'plugins/feedcrier.d.ts'];

export interface InitOptions {
  host?: string;
  port?: string;
  nick?: string;
  channel?: string;
  admin?: string;
}

const quoted = (text: string): string =>
  stringify(text, { singleQuote: true, schema: 'failsafe', lineWidth: 0 }).trim();

/** The starter's own heading and defaults, around a real network and with no samples. */
function forNetwork(starter: string, { host, port, nick, channel, admin }: InitOptions): string {
  if (!host || !nick || !channel)
    throw new UserError("For a network, init needs all of --host, --nick and --channel '#name'", 2);
  const paragraphs = starter.replaceAll('\r', '').split('\n\n');
  const portKey = Number(port) === DEFAULT_TLS_PORT ? 'ssl_port' : 'port';
  const connection = [
    `host: ${quoted(host)}`,
    ...(port ? [`${portKey}: ${quoted(port)}`] : []),
    `nick: ${quoted(nick)}`,
    admin ? `admin: ${quoted(admin)}` : '#admin: account:YourAccount # who may command the bot',
    '# If the nick is registered, put IRC_PASSWORD=... in a file secrets.env beside this one.',
  ];
  const shared = paragraphs.filter((paragraph) => /^(?:#http|defaults):/m.test(paragraph));
  const feeds = `feeds:\n  ${quoted(/^[#&+!]/.test(channel) ? channel : `#${channel}`)}:\n`;
  return [paragraphs[0], connection.join('\n'), ...shared, feeds].join('\n\n');
}

export async function init({ configPath, secrets }: Invocation, options: InitOptions): Promise<number> {
  if (existsSync(configPath))
    throw new UserError(
      `${configPath} exists already, and was left as it is. Run init in a new folder, or name another file with --config`,
    );
  const starter = readFileSync(join(PACKAGE_FOLDER, 'config.yaml'), 'utf8');
  const hasNetwork = Object.keys(options).length > 0;
  const text = hasNetwork ? forNetwork(starter, options) : starter;
  if (hasNetwork)
    await parseConfig(text, configPath, secrets).catch((error: unknown) => {
      throw new UserError(`Nothing was written: ${messageOf(error).replace(/^\S+:\d+: /gm, '')}`, 2);
    });
  const folder = resolve(dirname(configPath));
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(configPath, text);
    for (const name of folder === PACKAGE_FOLDER ? [] : [...COMPANIONS, ...(hasNetwork ? [] : ['samples'])])
      cpSync(join(PACKAGE_FOLDER, name), join(folder, name), { recursive: true, force: false });
  } catch (error) {
    throw new UserError(`Cannot write the starter config: ${messageOf(error)}`);
  }
  const flag = configPath === 'config.yaml' ? '' : ` --config ${configPath}`;
  print(
    hasNetwork
      ? `Wrote ${configPath}. Add a source with \`feedcrier add URL${flag}\`, and start the bot with \`feedcrier${flag}\`.`
      : `Wrote ${configPath}, with sample feeds. Try \`feedcrier run --once${flag}\`; its comments say how to go on IRC.`,
  );
  return 0;
}
