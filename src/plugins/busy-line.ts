import { pathToFileURL } from 'node:url';
import { type Clock, within } from '../runtime/clock.js';
import { SECOND } from '../text/units.js';

interface DebuggerNote {
  method?: string;
  params?: {
    scriptId?: string;
    url?: string;
    callFrames?: { location: { scriptId: string; lineNumber: number } }[];
  };
}

/** The line of a file that a thread is running now. Only a debugger can look into an endless loop. */
export async function busyLine(threadName: string, path: string, clock: Clock): Promise<number | undefined> {
  const { Session } = await import('node:inspector');
  const session = new Session();
  const attached: string[] = [];
  const scripts = new Set<string | undefined>();
  const found = new Promise<number | undefined>((resolve) => {
    session.on('NodeWorker.attachedToWorker', ({ params: { sessionId, workerInfo } }) => {
      attached.push(sessionId);
      if (!workerInfo.title.endsWith(threadName)) return;
      for (const [id, method] of ['Debugger.enable', 'Debugger.pause'].entries())
        session.post('NodeWorker.sendMessageToWorker', {
          sessionId,
          message: JSON.stringify({ id, method }),
        });
    });
    session.on('NodeWorker.receivedMessageFromWorker', ({ params: { message } }) => {
      const { method, params } = JSON.parse(message) as DebuggerNote;
      if (params?.url === pathToFileURL(path).href) scripts.add(params.scriptId);
      if (method !== 'Debugger.paused') return;
      const frame = params?.callFrames?.find(({ location }) => scripts.has(location.scriptId));
      resolve(frame && frame.location.lineNumber + 1);
    });
  });
  session.connect();
  try {
    session.post('NodeWorker.enable', { waitForDebuggerOnStart: false });
    return await within(clock, SECOND / 2, found);
  } finally {
    // A thread that is still attached stays paused, and then neither it nor the process can end.
    for (const sessionId of attached) session.post('NodeWorker.detach', { sessionId });
    session.disconnect();
  }
}
