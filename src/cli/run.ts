import { resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Bot } from '../bot.js';
import { TERMINAL } from '../config/config.js';
import { loadConfig } from '../config/load/load.js';
import { ConfigWatcher } from '../operate/config-watcher.js';
import { type BotView, overviewOf } from '../operate/overview.js';
import { logProblems } from '../operate/reloader.js';
import { VERSION } from '../runtime/about.js';
import { systemClock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { DATABASE_FILE } from '../store/open.js';
import { count } from '../text/wording.js';
import type { Invocation } from './invocation.js';

interface Ending {
  status: number;
  reason: string;
}

export async function run(
  { configPath, log, secrets }: Invocation,
  { once = false }: { once?: boolean },
): Promise<number> {
  // Our work is spread thinly over much code, where more inlining costs more to compile than it saves.
  setFlagsFromString('--max-inlined-bytecode-size-cumulative=120');
  // Few new objects survive, so waking other threads to copy them costs more than the copying.
  setFlagsFromString('--no-parallel-scavenge');
  // Left to grow, the space for new objects takes 100 MiB more on Node.js 24, and saves little CPU.
  setFlagsFromString('--semi-space-growth-factor=1');
  // A worker's, though, must hold the tree of a feed, or each tree is copied into the old space before it dies.
  setFlagsFromString('--min-semi-space-size=8');
  // On a large machine, V8 lets garbage grow to three times the live heap before it collects any.
  setFlagsFromString('--heap-growing-percent=50');

  // The first reason to stop counts; a repeat changes nothing.
  let quit: (status: number, reason: string) => void = () => undefined;
  const ending = new Promise<Ending>((end) => (quit = (status, reason) => end({ status, reason })));
  let bot: Bot | undefined;
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => quit(0, `Stopped by ${signal}`));
  if (!once) process.on('SIGHUP', () => void bot?.reloader.reload());

  const watcher = new ConfigWatcher(resolve(configPath), systemClock);
  watcher.markRead();
  const { config, problems } = await loadConfig(configPath, secrets);
  logProblems(problems, log);
  const running = (bot = new Bot(config, { clock: systemClock, log, secrets, watcher, once, quit }));
  process.on('unhandledRejection', (error) => running.report(error));
  process.on('uncaughtException', (error) => {
    running.report(error);
    quit(1, 'Stopped by an unexpected error');
  });

  log.info(`feedcrier ${VERSION}: ${count(config.feeds.length, 'feed')}`);
  if (config.main === TERMINAL && !once)
    log.info('No host is set, so posts are printed here. Type "help" for commands, "exit" to stop');
  try {
    await bot.start();
  } catch (error) {
    await bot.stop('Cannot start');
    throw error;
  }
  if (once)
    void bot
      .finished()
      .then(() => quit(summarise(running.view, log), 'Done'))
      .catch((error: unknown) => {
        running.report(error);
        quit(1, 'Stopped by an error');
      });

  const { status, reason } = await ending;
  if (!once) log.info(reason);
  await bot.stop(reason);
  return status;
}

/** Says how `run --once` went, and gives its exit status. */
function summarise(bot: BotView, log: Log): number {
  const { failing, waiting, feeds } = overviewOf(bot);
  const { posted } = bot.recorder;
  for (const group of waiting)
    log.warn(`${count(group.count, 'line')} for ${group.label} will go out on a later run: ${group.reason}`);
  if (posted > 0) log.info(`Posted ${count(posted, 'entry', 'entries')}`);
  else if (waiting.length === 0 && failing.length < feeds.length && !bot.store.fault) {
    log.info(
      `Nothing is new: every entry was seen before, as ${DATABASE_FILE} remembers, or is filtered out. \`preview --explain\` lists them`,
    );
  }
  if (failing.length > 0) log.error(`${count(failing.length, 'feed')} could not be read`);
  const isPluginBroken = bot.config().plugins.some(({ broken }) => broken);
  return failing.length > 0 ||
    bot.store.fault ||
    isPluginBroken ||
    waiting.some(({ nature }) => nature === 'trouble')
    ? 1
    : 0;
}
