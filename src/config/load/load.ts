import { readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { codeOf, messageOf, UserError } from '../../runtime/errors.js';
import type { Secrets } from '../../runtime/secrets.js';
import { decode } from '../../text/charset.js';
import { oneLine } from '../../text/wording.js';
import type { Config } from '../config.js';
import { forgetPatterns } from '../schema/values.js';
import { buildConfig } from './build.js';
import { readEnvironment } from './environment.js';
import { checkKeysAndFillVariables } from './keys-and-variables.js';
import { loadPlugins } from './plugins.js';
import { probeConfig } from './probe.js';
import { ConfigError, hasErrors, type Problem, type Report } from './problems.js';
import { isMapping, YamlFile } from './yaml.js';

export interface LoadedConfig {
  config: Config;
  /** Warnings and notes. */
  problems: Problem[];
}

export function readConfigFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const cure = 'Run `feedcrier init` to make one, or name another with --config';
    throw new UserError(
      codeOf(error) === 'ENOENT'
        ? `There is no ${path}. ${cure}`
        : `Cannot read ${path}: ${messageOf(error)}`,
      2,
    );
  }
}

export function loadConfig(path: string, secrets: Secrets): Promise<LoadedConfig> {
  const { text, charset } = decode(readConfigFile(path));
  return parseConfig(text, path, secrets, charset);
}

/** Throws a ConfigError with every mistake in the text. */
export async function parseConfig(
  text: string,
  path: string,
  secrets: Secrets,
  charset: string = 'utf-8',
): Promise<LoadedConfig> {
  const file = new YamlFile(text.replace(/\r\n?/g, '\n'));
  const found = new Map<string, { line: number; severity: Problem['severity']; text: string }>();
  const add = (line: number, key: string, message: string, severity: Problem['severity']): void => {
    const label = severity === 'error' || severity === 'broken' ? '' : `${severity}: `;
    // Reports each mistake once: an anchor repeats one in many feeds, and a missing ${NAME} also makes its
    // value invalid.
    const identity = `${line} ${key.split('.').at(-1)} ${/\$\{\w+\}/.exec(message)?.[0] ?? message}`;
    if (!found.has(identity))
      found.set(identity, { line, severity, text: `${basename(path)}:${line}: ${label}${key}${message}` });
  };
  const report: Report = (at, message, severity = 'error') => {
    const { line, depth } = file.locate(at);
    const keys = at
      .slice(0, message.startsWith('is missing') ? undefined : depth)
      .filter((key) => typeof key === 'string');
    add(line, `${keys.join('.')}: `, message, severity);
  };
  for (const { line, message } of file.mistakes) add(line, '', message, 'error');
  for (const { line, message } of file.warnings) add(line, '', message, 'warning');
  if (!charset.startsWith('utf-')) {
    const lines = text.split('\n');
    const index = lines.findIndex((line) => /[^\0-\x7f]/.test(line));
    const word = /[\p{L}#]*[^\0-\x7f][\p{L}]*/u.exec(lines[index] ?? '')?.[0];
    const guess = `the file is not in UTF-8, and was read as ${charset}, which gives "${word}" here`;
    add(index + 1, '', `${guess}. That is a guess; save it as UTF-8`, 'warning');
  }

  let config: Config | undefined;
  if (isMapping(file.root)) {
    const folder = dirname(resolve(path));
    const context = { folder, environment: readEnvironment(folder), secrets, report };
    config = buildConfig(
      resolve(path),
      file,
      checkKeysAndFillVariables(file.root, { ...context, file }),
      context,
    );
    forgetPatterns();
    if (config) {
      await probeConfig(config, report);
      config.plugins = await loadPlugins(file.keysOf(file.root.plugins), config, context);
    }
  } else if (found.size === 0) {
    add(1, '', 'the file holds no settings; `feedcrier init` writes a starter config', 'error');
  }
  const problems = [...found.values()]
    .sort((a, b) => a.line - b.line)
    .map(({ severity, text: problem }) => ({ severity, text: oneLine(secrets.hide(problem)) }));
  if (!config || hasErrors(problems)) throw new ConfigError(problems);
  return { config: freeze(config), problems };
}

function freeze<T>(value: T): T {
  // A frozen RegExp could not update its `lastIndex`.
  if (typeof value !== 'object' || value === null || value instanceof RegExp || Object.isFrozen(value))
    return value;
  Object.freeze(value);
  for (const child of value instanceof Map ? value.values() : Object.values(value)) freeze(child);
  return value;
}
