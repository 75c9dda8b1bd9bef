import { cpSync, existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { PACKAGE_FOLDER } from '../runtime/about.js';
import { messageOf, UserError } from '../runtime/errors.js';
import { type Invocation, print } from './invocation.js';

const COMPANIONS = ['config.schema.json', 'samples', 'parsers', 'plugins/feedcrier.d.ts'];

export function init({ configPath }: Invocation): number {
  if (existsSync(configPath))
    throw new UserError(`${configPath} exists already, and was left as it is. Name another with --config`);
  try {
    cpSync(join(PACKAGE_FOLDER, 'config.yaml'), configPath);
    for (const name of COMPANIONS) {
      const target = join(dirname(configPath), name);
      if (resolve(dirname(configPath)) !== PACKAGE_FOLDER)
        cpSync(join(PACKAGE_FOLDER, name), target, { recursive: true, force: false });
    }
  } catch (error) {
    throw new UserError(`Cannot write the starter config: ${messageOf(error)}`);
  }
  const flag = configPath === 'config.yaml' ? '' : ` --config ${configPath}`;
  print(
    `Wrote ${configPath}, with sample feeds. Try \`feedcrier run --once${flag}\`; its comments say how to go on IRC.`,
  );
  return 0;
}
