import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { inspectPandas, PANDAS_MISSING } from '../../parse/pandas.js';
import { PACKAGE_FOLDER } from '../../runtime/about.js';
import { systemClock, within } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import { LEAST_LOADING_TIME, placeIn, type UserModule } from '../../runtime/user-module.js';
import type { Config, Feed } from '../config.js';
import type { ModuleTrial } from './probe-worker.js';
import type { Path, Report } from './problems.js';

const pathOf = (feed: Feed, key: string): Path => ['feeds', feed.section, feed.name, key];

/** Checks what needs another runtime: pandas expressions in Python, and parser modules in a worker thread. */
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

/**
 * Loads a module in a short-lived worker thread, and resolves to the worker's report. Throws if the module is
 * faulty.
 */
export async function tryModule<Found>(trial: ModuleTrial, timeLimit: number): Promise<Found> {
  const { module } = trial;
  const worker = new Worker(join(PACKAGE_FOLDER, 'dist/config/load/probe-worker.js'), {
    workerData: trial,
    execArgv: [],
    stdout: true,
    stderr: true,
  });
  const loaded = new Promise<[Found]>((resolve, reject) => {
    worker.once('message', (found: Found) => resolve([found]));
    worker.on('error', (error) => reject(new Error(syntaxError(module) ?? messageOf(error))));
    worker.once('exit', () => reject(new Error(`${placeIn(module)} ends before it has loaded`)));
  });
  const result = await within(systemClock, Math.max(timeLimit, LEAST_LOADING_TIME), loaded).finally(() =>
    worker.terminate(),
  );
  if (!result) throw new Error(`${placeIn(module)} does not finish loading`);
  return result[0];
}

/** A failed import does not say on which line; `node --check` does. */
function syntaxError(module: UserModule): string | undefined {
  const { stderr } = spawnSync(process.execPath, ['--input-type=module', '--check'], {
    input: module.source,
    encoding: 'utf8',
  });
  const line = /^\[stdin\]:(\d+)/m.exec(stderr)?.[1];
  const message = /^SyntaxError: (.*)/m.exec(stderr)?.[1];
  return line && message && `${placeIn(module, Number(line))}: ${message}`;
}
