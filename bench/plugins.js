import { range } from '../test/support/documents.js';
import { pause } from '../test/support/wait.js';
import { cpuOf, handlesOf, median, memoryOf, probe, report, verdict, WITH_PROBE } from './measure.js';

const RELOADS = 120;

const version = (number) => `const ballast = Array.from({ length: 100_000 }, (_, index) => ({ index }));
setInterval(() => ballast.length, 1000);
export default { commands: { version: { run: () => 'Version ${number}' } } };`;

/** The plugin holds some megabytes and a timer, so that a version which stayed behind would show. */
export async function pluginReloads(world) {
  world.write('plugins/own.js', version(0));
  world.config({ plugins: { own: {} } });
  const bot = world.start([], { nodeArgs: WITH_PROBE });
  await bot.ask('version');
  const times = [];
  const samples = [];
  for (const number of range(1, RELOADS)) {
    const start = performance.now();
    const before = bot.lines.length;
    world.write('plugins/own.js', version(number));
    while (bot.lines.length === before) await pause(10);
    await bot.ask('version', new RegExp(`^Version ${number}$`));
    times.push(performance.now() - start);
    samples.push({ ...(await probe(bot)), ...memoryOf(bot.child.pid), handles: handlesOf(bot.child.pid) });
  }
  const slowest = Math.max(...times) / 1000;
  report(
    'From saving a plugin to its new answer, at most',
    slowest,
    's',
    verdict(slowest <= 2, 'within 2 s'),
  );
  for (const [key, unit] of [
    ['pss', 'MiB'],
    ['heap', 'MiB'],
    ['handles', ''],
  ]) {
    const [early, late] = [20, RELOADS].map((end) =>
      median(samples.slice(end - 5, end).map((sample) => sample[key])),
    );
    report(`${key} after 20 reloads`, early, unit);
    report(`${key} after ${RELOADS} reloads`, late, unit, verdict(late <= early * 1.1 + 2, 'flat'));
  }
}

export async function pluginsAtRest(_world, newWorld) {
  for (const plugins of [undefined, { subscribe: {}, remind: {} }]) {
    const world = newWorld();
    world.config({ plugins });
    const bot = world.start();
    await bot.ask('subscriptions');
    await pause(10_000);
    const before = cpuOf(bot.child.pid);
    await pause(20_000);
    const name = plugins ? 'With subscribe and remind' : 'With no plugin';
    report(`${name}: CPU`, (cpuOf(bot.child.pid) - before) / 200, '%');
    report(`${name}: PSS`, memoryOf(bot.child.pid).pss, 'MiB');
    await bot.stop();
  }
}
