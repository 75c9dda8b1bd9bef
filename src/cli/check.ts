import { basename } from 'node:path';
import { loadConfig } from '../config/load/load.js';
import { count } from '../text/wording.js';
import { type Invocation, print } from './invocation.js';

export async function check(
  { configPath, secrets }: Invocation,
  { strict }: { strict?: boolean },
): Promise<number> {
  const { config, problems } = await loadConfig(configPath, secrets);
  for (const { text } of problems) process.stderr.write(`${text}\n`);
  const warnings = problems.filter(({ severity }) => severity === 'warning').length;
  if ((strict && warnings > 0) || problems.some(({ severity }) => severity === 'broken')) return 2;
  const channels = new Set(config.feeds.map(({ place }) => place.label));
  const remark = warnings > 0 ? `, with ${count(warnings, 'warning')}` : '';
  print(
    `${basename(configPath)} is valid: ${count(config.feeds.length, 'feed')} in ${count(channels.size, 'channel')}${remark}`,
  );
  return 0;
}
