import { writeFileSync } from 'node:fs';
import { parentPort, Worker } from 'node:worker_threads';

/** A sandbox's connection to the bot. */
export interface BotPort<Sent, Received> {
  /** Resolves when the message is on its way. */
  send(message: Sent): Promise<void>;
  listen(onMessage: (message: Received) => void): void;
}

/** Call first in the script of a sandbox, whether that is a thread or a process. */
export function enterSandbox<Sent, Received>(): BotPort<Sent, Received> {
  const thread = parentPort;
  if (thread)
    return {
      send: async (message) => thread.postMessage(message),
      listen: (onMessage) => void thread.on('message', onMessage),
    };

  const send = process.send?.bind(process);
  // Libraries take it as a sign that they may talk to a process manager.
  delete process.send;
  // A service manager signals all of a service's processes at once, and the bot still needs this one for a moment.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => undefined);
  volunteerForTheKernel();
  new Worker(new URL('watchdog.js', import.meta.url), { workerData: Number(process.argv[2]), execArgv: [] });
  return {
    send: (message) => new Promise((resolve) => send?.(message, undefined, undefined, () => resolve())),
    listen: (onMessage) => void process.on('message', (message) => onMessage(message as Received)),
  };
}

/** If the machine runs out of memory before our own limit is reached, Linux is to end this process and not the bot. */
function volunteerForTheKernel(): void {
  try {
    writeFileSync('/proc/self/oom_score_adj', '1000');
  } catch {
    // Another system.
  }
}
