import { readFileSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SECOND } from '../text/units.js';
import { messageOf } from './errors.js';

/** A parser module or a plugin, with its text as it was when the config was accepted. */
export interface UserModule {
  path: string;
  source: string;
  /** Changes with the files beside it too, because modules may import each other. */
  revision: string;
}

/** What the process of one plugin may use. */
export const PLUGIN_MEMORY = 512 * 2 ** 20;
/** However short `limits.time` is, a process needs a moment to start. */
export const LEAST_LOADING_TIME = 5 * SECOND;

const RELATIVE_IMPORT = /(?<=\b(?:from|import)\s*\(?\s*['"])\.\.?\/[^'"\n]+/g;

function isOnDisk({ path, source }: UserModule): boolean {
  try {
    return readFileSync(path, 'utf8') === source;
  } catch {
    return false;
  }
}

/** After an edit that was refused, the accepted text still runs. */
function urlOf(module: UserModule): string {
  const file = pathToFileURL(module.path).href;
  if (isOnDisk(module)) return file;
  const source = module.source.replace(RELATIVE_IMPORT, (name) => new URL(name, file).href);
  return `data:text/javascript;base64,${Buffer.from(`${source}\n//# sourceURL=${file}`).toString('base64')}`;
}

export async function importDefault(module: UserModule): Promise<unknown> {
  return ((await import(urlOf(module))) as { default?: unknown }).default;
}

/** As `plugins/roll.js:12`. */
export function placeIn({ path }: UserModule, line?: number): string {
  return `${basename(dirname(path))}/${basename(path)}${line ? `:${line}` : ''}`;
}

/** The line of the module that an error passed through last, if its stack has one. */
export function lineOfError(error: unknown, { path }: UserModule): number | undefined {
  const stack = (error instanceof Error && error.stack) || '';
  const after = stack.split(`${pathToFileURL(path).href}:`)[1] ?? stack.split(`${path}:`)[1] ?? '';
  return parseInt(after) || undefined;
}

export function locatedError(error: unknown, module: UserModule): Error {
  return new Error(`${placeIn(module, lineOfError(error, module))}: ${messageOf(error)}`, { cause: error });
}
