import { inspectPandas, PANDAS_MISSING } from '../../parse/pandas.js';
import { systemClock, within } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import { ProcessSandbox } from '../../runtime/sandbox.js';
import { LEAST_LOADING_TIME, placeIn, PLUGIN_MEMORY, type UserModule } from '../../runtime/user-module.js';
import type { Config, Feed, PluginOutline } from '../config.js';
import type { ModuleTrial, TrialResult } from './probe-host.js';
import type { Path, Report } from './problems.js';

const pathOf = (feed: Feed, key: string): Path => ['feeds', feed.section, feed.name, key];

/** Checks what needs another runtime: pandas expressions in Python, and parser modules in a process of their own. */
export async function probeConfig(config: Config, report: Report): Promise<void> {
  const expressions: { feed: Feed; expression: string }[] = [];
  const modules = new Map<UserModule, Feed>();
  for (const feed of config.feeds) {
    const { format, rules } = feed.reader;
    if (format === 'parser' && !modules.has(rules)) modules.set(rules, feed);
    if (format !== 'pandas') continue;
    for (const expression of [rules.select, rules.follow])
      if (expression) expressions.push({ feed, expression });
  }
  for (const [module, feed] of modules) {
    await tryModule({ kind: 'parser', module }, config.limits.parse.time).catch((error: unknown) =>
      report(pathOf(feed, 'parser'), messageOf(error)),
    );
  }
  if (!expressions[0]) return;
  const { installed, mistakes } = await inspectPandas(expressions.map(({ expression }) => expression));
  if (!installed) report(pathOf(expressions[0].feed, 'pandas'), PANDAS_MISSING, 'note');
  for (const [index, { feed }] of expressions.entries()) {
    if (mistakes[index]) report(pathOf(feed, 'pandas'), `not a Python expression: ${mistakes[index]}`);
  }
}

export class LoadingTimeout extends Error {}

/** Loads a module in a short-lived process, and gives a plugin's outline. Throws if the module is faulty. */
export async function tryModule(trial: ModuleTrial, timeLimit: number): Promise<PluginOutline | undefined> {
  const place = placeIn(trial.module);
  let sandbox: ProcessSandbox<ModuleTrial, TrialResult> | undefined;
  const loaded = new Promise<TrialResult>((resolve) => {
    const onEnd = (reason: string): void =>
      resolve({ error: `${place} ${reason.startsWith('ended') ? 'ends' : reason} before it has loaded` });
    sandbox = new ProcessSandbox(
      'config/load/probe-host.js',
      { memory: PLUGIN_MEMORY },
      { onMessage: resolve, onEnd },
    );
    void sandbox.send(trial);
  });
  const result = await within(systemClock, Math.max(timeLimit, LEAST_LOADING_TIME), loaded).finally(() =>
    sandbox?.end(),
  );
  if (!result) throw new LoadingTimeout(`${place} does not finish loading`);
  if ('error' in result) throw new Error(result.error);
  return result.outline;
}
