import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UserError } from '../../runtime/errors.js';
import { decodeText } from '../../text/charset.js';

export const SECRETS_FILE = 'secrets.env';

export type Environment = Record<string, string | undefined>;

/**
 * The variables of secrets.env, overridden by the process's own. The file's are never put into `process.env`,
 * so no child process inherits them.
 */
export function readEnvironment(folder: string): Environment {
  return { ...readSecretsFile(folder), ...process.env };
}

export function readSecretsFile(folder: string): Environment {
  const path = join(folder, SECRETS_FILE);
  try {
    return existsSync(path) ? parseEnvFile(decodeText(readFileSync(path))) : {};
  } catch (error) {
    // Docker Compose reads the file as root and passes its variables in, so the container's user need not read it.
    if (process.env.FEEDCRIER_CONTAINER) return {};
    throw new UserError(`cannot read ${path} (${messageOf(error)}); let the bot's user read it`, 2);
  }
}

/** Parses as Docker Compose does an `env_file`. Node.js's own parser would cut the password `a#b` at the `#`. */
function parseEnvFile(text: string): Environment {
  const variables: Environment = {};
  for (const [, name = '', rest = ''] of text.matchAll(/^[ \t]*(?:export[ \t]+)?([\w.]+)[ \t]*=(.*)$/gm)) {
    const quoted = /^\s*(["'])(.*?)\1\s*(?:#.*)?$/.exec(rest);
    variables[name] = quoted?.[2] ?? rest.replace(/\s#.*/, '').trim();
  }
  return variables;
}
