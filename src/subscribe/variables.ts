import type { Config } from '../config/config.js';
import { readEnvironment, readSecretsFile, SECRETS_FILE } from '../config/load/environment.js';
import { UserError } from '../runtime/errors.js';
import type { Secrets } from '../runtime/secrets.js';
import { asWritten } from './edit.js';

const REFERENCE = /\$\{(\w+)\}/g;
/** A shorter value may stand in a URL by chance. */
const DISTINCTIVE = 8;

/** A URL from the command line, which may name variables as the config does. */
export class TypedUrl {
  readonly filled: string;
  private readonly variables: [name: string, value: string][];

  constructor(
    private readonly typed: string,
    { folder }: Config,
    secrets: Secrets,
  ) {
    const environment = readEnvironment(folder);
    this.variables = Object.keys(readSecretsFile(folder))
      .map((name): [string, string] => [name, environment[name] ?? ''])
      .filter(([, value]) => value.length >= DISTINCTIVE);
    this.filled = typed.replace(REFERENCE, (reference, name: string) => {
      const value = environment[name];
      if (!value)
        throw new UserError(`${reference} is not set; set it in the environment, or in ${SECRETS_FILE}`, 2);
      this.variables.push([name, value]);
      return value;
    });
    for (const [, value] of this.variables) secrets.addPrivate(value);
  }

  /** Prepares a URL that was discovered from this one for the config, with `${NAME}` in place of each secret. */
  written(found: string): string {
    if (found === this.filled && found !== this.typed) return this.typed;
    return this.variables.reduce(
      (url, [name, value]) =>
        url.replaceAll(encodeURIComponent(value), value).split(value).join(`\${${name}}`),
      asWritten(found),
    );
  }
}
