import type { Log } from '../log.js';
import type { Secrets } from '../secrets.js';

/** What every subcommand is given. Each returns its exit status. */
export interface Context {
  configPath: string;
  log: Log;
  secrets: Secrets;
}

export function print(line: string): void {
  process.stdout.write(`${line}\n`);
}
