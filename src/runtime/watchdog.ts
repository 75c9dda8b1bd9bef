// A thread in each sandbox process. It still runs when the process is stuck in an endless loop or a blocking call.
import { Socket } from 'node:net';
import { pathToFileURL } from 'node:url';
import { workerData } from 'node:worker_threads';

const LIFELINE = 4;
const LOOK_EVERY = 200;
const memoryLimit = workerData as number;

const endAll = (): void => void process.kill(-process.pid, 'SIGKILL');

/** The line of a file that the main thread is running now. Only a debugger can look into an endless loop. */
async function busyLine(path: string): Promise<number> {
  const { Session } = await import('node:inspector');
  const session = new Session();
  const scripts = new Set<string>();
  session.connectToMainThread();
  session.on(
    'Debugger.scriptParsed',
    ({ params }) => params.url === pathToFileURL(path).href && scripts.add(params.scriptId),
  );
  return new Promise((resolve) => {
    session.on('Debugger.paused', ({ params: { callFrames } }) => {
      const frame = callFrames.find(({ location }) => scripts.has(location.scriptId));
      resolve(frame ? frame.location.lineNumber + 1 : 0);
    });
    session.post('Debugger.enable');
    session.post('Debugger.pause');
  });
}

const lifeline = new Socket({ fd: LIFELINE });
lifeline.on('close', endAll).on('error', endAll);
lifeline.on('data', (path) => void busyLine(String(path)).then((line) => lifeline.write(String(line))));
setInterval(() => process.memoryUsage.rss() > memoryLimit && endAll(), LOOK_EVERY);
