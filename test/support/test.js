import { test as base } from 'vitest';
import { parseConfig } from '../../src/config/load/load.js';
import { Secrets } from '../../src/runtime/secrets.js';
import { World } from './world.js';

/** vitest's `test`, with a `world` of its own for each test that asks for one. */
export const test = base.extend({
  // oxlint-disable-next-line no-empty-pattern -- vitest reads a fixture's needs from this pattern
  world: async ({}, use) => {
    const world = new World();
    await use(world);
    await world.close();
  },
});

/** Property tests are seeded, so that a failure can be repeated. */
export const SEEDED = { seed: 20_301, numRuns: 1500 };

export async function configFrom(settings, path = 'config.yaml') {
  const text = typeof settings === 'string' ? settings : JSON.stringify(settings);
  return (await parseConfig(text, path, new Secrets())).config;
}

export function memoryLog() {
  const lines = [];
  const write = (line) => lines.push(line);
  return { lines, debug: write, info: write, warn: write, error: write };
}

/** The text of each error, warning and note. */
export async function problemsIn(text, path = 'config.yaml') {
  const { problems } = await parseConfig(text, path, new Secrets()).catch((error) => error);
  return problems.map((problem) => problem.text);
}
