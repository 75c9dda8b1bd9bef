import { execFile } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { range } from '../test/support/documents.js';
import { FAULTS } from './faults.js';
import { report, verdict } from './measure.js';

const ROOT = join(import.meta.dirname, '..');
const SEEDS = Number(process.env.SEEDS ?? 10_000);
/** The bot keeps each connection to a database for good, so one process plays only so many. */
const SEEDS_IN_A_PROCESS = 250;
const MOST_SEEDS_FOR_A_FAULT = 1000;

async function play(root, first, last) {
  const { stdout } = await promisify(execFile)(process.execPath, [
    join(root, 'test/simulation/play.js'),
    first,
    last,
  ]);
  return JSON.parse(stdout);
}

/** Gives the results in no particular order. */
async function onAllCores(tasks, run) {
  const remaining = tasks.values();
  const results = [];
  const work = async () => {
    for (const task of remaining) results.push(await run(task));
  };
  await Promise.all(range(1, availableParallelism()).map(work));
  return results;
}

export async function simulation() {
  const firstSeeds = range(0, Math.ceil(SEEDS / SEEDS_IN_A_PROCESS) - 1).map(
    (index) => 1 + index * SEEDS_IN_A_PROCESS,
  );
  const results = await onAllCores(firstSeeds, (first) =>
    play(ROOT, first, Math.min(first + SEEDS_IN_A_PROCESS - 1, SEEDS)),
  );
  const failures = results.flatMap(({ failure }) => failure ?? []);
  failures.forEach((failure) => console.log(failure));
  const entries = results.reduce((sum, result) => sum + result.entries, 0);
  report(
    'Entries',
    entries,
    '',
    verdict(failures.length === 0, `${SEEDS} seeds, ${failures.length} failures`),
  );
}

/** A simulation that cannot fail would prove nothing. */
export async function simulationFinds(_world, newWorld) {
  await onAllCores(Object.entries(FAULTS), async ([name, [file, text, standIn]]) => {
    const { folder } = newWorld();
    for (const part of ['dist', 'test/simulation', 'test/support', 'package.json'])
      cpSync(join(ROOT, part), join(folder, part), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
    const path = join(folder, 'dist', file);
    const code = readFileSync(path, 'utf8');
    if (!code.includes(text)) throw new Error(`dist/${file} no longer holds "${text}"; mend bench/faults.js`);
    writeFileSync(path, code.replace(text, standIn));
    const { failure } = await play(folder, 1, MOST_SEEDS_FOR_A_FAULT);
    console.log(`  ${name}: ${verdict(Boolean(failure), failure ?? 'not found')}`);
  });
}
