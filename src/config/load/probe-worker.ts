import { parentPort, workerData } from 'node:worker_threads';
import { loadModule } from '../../parse/module.js';
import type { UserModule } from '../../runtime/user-module.js';
import { loadPlugin, outlineOf } from './plugin-outline.js';

export interface ModuleTrial {
  kind: 'parser' | 'plugin';
  module: UserModule;
}

const { kind, module } = workerData as ModuleTrial;
if (kind === 'parser') await loadModule(module);
parentPort?.postMessage(kind === 'plugin' && outlineOf(await loadPlugin(module), module));
