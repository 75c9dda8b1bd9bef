import type { Plugin } from '../config/config.js';
import type { Log } from '../runtime/log.js';

/** A handler's path in the plugin's export, as `on/join`, and what it is given before its context. */
export interface PluginCall {
  handler: string;
  argument?: object;
}

export interface WebRequest {
  url: string;
  method: string;
  headers: Record<string, string>;
  body?: string;
}

export interface WebAnswer {
  status: number;
  headers: [string, string][];
  body: Uint8Array;
}

export type StoreRequest =
  | { need: 'get'; key: string }
  | { need: 'set'; key: string; json?: string }
  | { need: 'list'; prefix: string };

/** What a plugin's context asks of the bot. */
export type PluginNeed = StoreRequest | ({ need: 'fetch' } & WebRequest);

/** The first message says what to load. */
export type ToPlugin =
  Pick<Plugin, 'module' | 'settings'> | PluginCall | { answers: number; value?: unknown; error?: string };

export type FromPlugin =
  | { type: 'ready' }
  | { type: 'returned'; value: unknown }
  | { type: 'failed'; why: string; line?: number }
  | { type: 'log'; level: keyof Log; text: string }
  | { type: 'asks'; id: number; request: PluginNeed };
