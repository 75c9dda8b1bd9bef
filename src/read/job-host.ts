import { messageOf } from '../runtime/errors.js';
import { enterSandbox } from '../runtime/sandboxed.js';

/** Bulk data travels beside a job or a result in many messages, since one large one would hold up the bot. */
export interface WithParts {
  parts?: Uint8Array[];
}

export type ToWorker<Job> = { part: Uint8Array } | { job: Job };
export type FromWorker<Result> = 'ready' | { part: Uint8Array } | { result: Result } | { error: string };

/** The sandbox's side of a `WorkerPool`. */
export function serveJobs<Job extends WithParts, Result extends WithParts>(
  run: (job: Job) => Promise<Result>,
): void {
  const bot = enterSandbox<FromWorker<Result>, ToWorker<Job>>();
  const received: Uint8Array[] = [];
  const serve = async (job: Job): Promise<void> => {
    const result = await run({ ...job, parts: received.splice(0) });
    for (const part of result.parts ?? []) await bot.send({ part });
    await bot.send({ result: { ...result, parts: undefined } });
  };
  bot.listen((message) => {
    if ('part' in message) received.push(message.part);
    else serve(message.job).catch((error: unknown) => bot.send({ error: messageOf(error) }));
  });
  void bot.send('ready');
}
