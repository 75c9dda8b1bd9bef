// Loaded into the bot with --import. On SIGUSR2 it prints what cannot be seen from outside.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  const delay = monitorEventLoopDelay({ resolution: 10 });
  process.on('SIGUSR2', () => {
    const longestBlock = delay.max / 1e6;
    globalThis.gc?.();
    const timers = process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length;
    console.error(
      `PROBE ${JSON.stringify({ longestBlock, timers, heap: process.memoryUsage().heapUsed / 2 ** 20 })}`,
    );
    delay.reset();
    delay.enable();
  });
}
