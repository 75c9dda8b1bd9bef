import { format } from 'node:util';
import { parentPort, workerData } from 'node:worker_threads';
import type { Plugin } from '../config/config.js';
import { loadPlugin } from '../config/load/plugin-outline.js';
import { systemClock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { RateLimit } from '../runtime/rate-limit.js';
import { lineOfError } from '../runtime/user-module.js';
import { SECOND } from '../text/units.js';
import { excerpt } from '../text/wording.js';
import type { FromPlugin, PluginCall, PluginNeed, ToPlugin, WebAnswer } from './protocol.js';

type Parts = Record<string, unknown>;

// These bounds keep a runaway loop from burying the main thread in messages.
const MOST_AWAITED = 2000;
const LONGEST_LOG_LINE = 2000;
const logLines = new RateLimit(systemClock, 200, SECOND / 10);

const { module, settings } = workerData as Pick<Plugin, 'module' | 'settings'>;
const send = (message: FromPlugin): void => parentPort?.postMessage(message);
const fail = (error: unknown): void =>
  send({ type: 'failed', why: messageOf(error), line: lineOfError(error, module) });

const awaited = new Map<number, (answer: { value?: unknown; error?: string }) => void>();
let lastId = 0;

async function ask<T>(request: PluginNeed): Promise<T> {
  if (awaited.size >= MOST_AWAITED)
    throw new Error(`over ${MOST_AWAITED} calls of store or fetch are under way; await them`);
  const id = ++lastId;
  const { value, error } = await new Promise<{ value?: unknown; error?: string }>((resolve) => {
    awaited.set(id, resolve);
    send({ type: 'asks', id, request });
  });
  awaited.delete(id);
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

async function call(plugin: Parts, { handler, argument }: PluginCall): Promise<void> {
  const path = handler.split('/');
  const owner = path.slice(0, -1).reduce((parts, key) => parts[key] as Parts, plugin);
  const run = owner[path.at(-1) ?? ''] as (...args: unknown[]) => unknown;
  const returned = await run.apply(owner, argument ? [argument, context] : [context]);
  // An `entry` that returns nothing may have changed its argument.
  const value = handler === 'entry' && returned === undefined ? argument : returned;
  // Through JSON, so that dates and URL objects become text.
  send({ type: 'returned', value: JSON.parse(JSON.stringify(value ?? null)) });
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
parentPort?.on('message', (message: ToPlugin) => {
  if ('answers' in message) awaited.get(message.answers)?.(message);
  else call(plugin, message).catch(fail);
});
send({ type: 'ready' });
