import { existsSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { messageOf, UserError } from '../errors.js';
import { backUp, DATABASE_FILE } from '../store/open.js';
import { byteSize } from '../wording.js';
import { type Context, print } from './context.js';

/** It needs only the config's folder, so it works while the config is broken too. */
export async function backup({ configPath }: Context, file: string): Promise<number> {
  const source = join(dirname(configPath), DATABASE_FILE);
  if (!existsSync(source))
    throw new UserError(`There is no ${source} yet; the bot makes it on its first run`);
  const isPrecious = (path: string): boolean =>
    existsSync(path) && existsSync(file) && realpathSync(path) === realpathSync(file);
  if ([source, configPath].some(isPrecious))
    throw new UserError(`${file} is in use by the bot; name another file`, 2);
  // An earlier backup stays whole until the new one is.
  const draft = `${resolve(file)}.${process.pid}.tmp`;
  try {
    backUp(dirname(configPath), draft);
    renameSync(draft, file);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error instanceof UserError ? error : new UserError(`Cannot write ${file}: ${messageOf(error)}`);
  }
  print(`Copied ${source} to ${file} (${byteSize(statSync(file).size)})`);
  return 0;
}
