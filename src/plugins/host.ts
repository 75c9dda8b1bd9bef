// The process in which one plugin runs.
import { format } from 'node:util';
import type { Plugin } from '../config/config.js';
import { loadPlugin } from '../config/load/plugin-outline.js';
import { systemClock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { RateLimit } from '../runtime/rate-limit.js';
import { enterSandbox } from '../runtime/sandboxed.js';
import { lineOfError } from '../runtime/user-module.js';
import { SECOND } from '../text/units.js';
import { byteSize, excerpt } from '../text/wording.js';
import type { FromPlugin, PluginCall, PluginNeed, ToPlugin, WebAnswer } from './protocol.js';
import { MOST_TEXTS } from './returns.js';

type Parts = Record<string, unknown>;

// These bounds keep a runaway loop from burying the bot in messages.
const LARGEST_MESSAGE = 4 * 2 ** 20;
const ASKED_AT_ONCE = 50;
const MOST_AWAITED = 2000;
const LONGEST_LOG_LINE = 2000;
const logLines = new RateLimit(systemClock, 200, SECOND / 10);

const bot = enterSandbox<FromPlugin, ToPlugin>();
const send = (message: FromPlugin): void => void bot.send(message);
const { module, settings } = await new Promise<Pick<Plugin, 'module' | 'settings'>>((resolve) =>
  bot.listen((message) => 'module' in message && resolve(message)),
);
const fail = (error: unknown): void =>
  send({
    type: 'failed',
    why: excerpt(messageOf(error), LONGEST_LOG_LINE),
    line: lineOfError(error, module),
  });

function assertSmall(what: string, text: string = ''): void {
  if (text.length > LARGEST_MESSAGE) throw new Error(`${what} is larger than ${byteSize(LARGEST_MESSAGE)}`);
}

const awaited = new Map<number, (answer: { value?: unknown; error?: string }) => void>();
/** Requests that wait for earlier ones to be answered. */
const unsent: FromPlugin[] = [];
let lastId = 0;

async function ask<T>(request: PluginNeed): Promise<T> {
  if (awaited.size >= MOST_AWAITED)
    throw new Error(`over ${MOST_AWAITED} calls of store or fetch are under way; await them`);
  if (request.need === 'set') assertSmall('that value', request.json);
  const id = ++lastId;
  const { value, error } = await new Promise<{ value?: unknown; error?: string }>((resolve) => {
    awaited.set(id, resolve);
    if (awaited.size - unsent.length > ASKED_AT_ONCE) unsent.push({ type: 'asks', id, request });
    else send({ type: 'asks', id, request });
  });
  awaited.delete(id);
  for (const next of unsent.splice(0, 1)) send(next);
  if (error !== undefined) throw new Error(error);
  return value as T;
}

const store = {
  async get(key: unknown): Promise<unknown> {
    const json = await ask<string | undefined>({ need: 'get', key: String(key) });
    return json === undefined ? undefined : JSON.parse(json);
  },
  set: async (key: unknown, value: unknown) =>
    await ask({ need: 'set', key: String(key), json: JSON.stringify(value) }),
  delete: (key: unknown) => ask({ need: 'set', key: String(key) }),
  list: (prefix: unknown = '') => ask({ need: 'list', prefix: String(prefix) }),
};

async function guardedFetch(url: string | URL, options?: RequestInit): Promise<Response> {
  const request = new Request(url, options);
  const { status, headers, body } = await ask<WebAnswer>({
    need: 'fetch',
    url: request.url,
    method: request.method,
    headers: Object.fromEntries(request.headers),
    body: request.body ? await request.text() : undefined,
  });
  return new Response(body.length > 0 ? body : null, { status, headers });
}

const logAt =
  (level: keyof Log) =>
  (...values: unknown[]): void => {
    if (logLines.take()) send({ type: 'log', level, text: excerpt(format(...values), LONGEST_LOG_LINE) });
  };
const levels = { debug: logAt('debug'), info: logAt('info'), warn: logAt('warn'), error: logAt('error') };
const context = { settings, store, fetch: guardedFetch, log: Object.assign(logAt('info'), levels) };

/** Keeps one `{ to, text }` more than counts, which shows the bot that there were too many. */
function withFewTexts(value: unknown): unknown {
  let texts = 0;
  const isKept = (item: unknown): boolean =>
    Boolean(item) && (typeof item !== 'object' || ++texts <= MOST_TEXTS + 1);
  return Array.isArray(value) ? value.flat(Infinity).filter((item) => item === 0 || isKept(item)) : value;
}

async function call(plugin: Parts, { handler, argument }: PluginCall): Promise<void> {
  const path = handler.split('/');
  const owner = path.slice(0, -1).reduce((parts, key) => parts[key] as Parts, plugin);
  const run = owner[path.at(-1) ?? ''] as (...args: unknown[]) => unknown;
  const returned = await run.apply(owner, argument ? [argument, context] : [context]);
  // An `entry` that returns nothing may have changed its argument.
  const value = handler === 'entry' && returned === undefined ? argument : returned;
  // Through JSON, so that dates and URL objects become text.
  const json = JSON.stringify(withFewTexts(value) ?? null);
  assertSmall('what it returned', json);
  // The requests that it did not await belong to this call too.
  unsent.splice(0).forEach(send);
  send({ type: 'returned', value: JSON.parse(json) });
}

// What a plugin prints goes through the log, which hides secrets.
for (const stream of [process.stdout, process.stderr])
  stream.write = (text) => {
    levels.info(Buffer.from(text).toString().trimEnd());
    return true;
  };
process.on('uncaughtException', fail);
process.on('exit', () => fail(new Error('it called process.exit()')));

const plugin = await loadPlugin(module);
bot.listen((message) => {
  if ('answers' in message) awaited.get(message.answers)?.(message);
  else if ('handler' in message) call(plugin, message).catch(fail);
});
send({ type: 'ready' });
