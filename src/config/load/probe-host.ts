// Loads one module in a process of its own, and reports what it declares or what is wrong with it.
import { spawnSync } from 'node:child_process';
import { loadModule } from '../../parse/module.js';
import { messageOf } from '../../runtime/errors.js';
import { enterSandbox } from '../../runtime/sandboxed.js';
import { placeIn, type UserModule } from '../../runtime/user-module.js';
import type { PluginOutline } from '../config.js';
import { loadPlugin, outlineOf } from './plugin-outline.js';

export interface ModuleTrial {
  kind: 'parser' | 'plugin';
  module: UserModule;
}

export type TrialResult = { outline?: PluginOutline } | { error: string };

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

async function load({ kind, module }: ModuleTrial): Promise<void> {
  if (kind === 'parser') await loadModule(module);
  await bot.send(kind === 'plugin' ? { outline: outlineOf(await loadPlugin(module), module) } : {});
}

const bot = enterSandbox<TrialResult, ModuleTrial>();
bot.listen((trial) => {
  const fail = (error: unknown): void =>
    void bot.send({ error: syntaxError(trial.module) ?? messageOf(error) });
  process.on('uncaughtException', fail);
  load(trial).catch(fail);
});
