import { expect } from 'vitest';
import { range } from '../support/documents.js';
import { test } from '../support/test.js';
import { simulate } from './run.js';

/** `SEED=123 npx vitest run simulation` plays one seed, such as one that failed in the benchmark. */
const SEEDS = process.env.SEED ? [Number(process.env.SEED)] : range(1, 60);

test('random mixes of sources, edits, plugins, restarts, clock steps and refusals agree with the model', async () => {
  const fates = new Set();
  for (const seed of SEEDS) for (const fate of await simulate(seed)) fates.add(fate);
  const reached = SEEDS.length > 1 ? ['dropped', 'filtered', 'folded', 'posted', 'repeat', 'skipped'] : [];
  expect([...fates]).toEqual(expect.arrayContaining(reached));
});
