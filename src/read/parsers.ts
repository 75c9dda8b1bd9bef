import type { Clock } from '../runtime/clock.js';
import { ProcessSandbox, ThreadSandbox } from '../runtime/sandbox.js';
import type { Job, JobResult } from './job.js';
import { WorkerPool } from './worker-pool.js';

const SCRIPT = 'read/worker.js';
/** The tree of a larger document may need more memory at once than a thread can fail at safely. */
const LARGEST_FOR_A_THREAD = 2 * 2 ** 20;
export const PARSING_MEMORY = 2 * 2 ** 30;

function needsProcess({ input, parts = [] }: Job): boolean {
  if ('document' in input)
    return input.reader.format === 'parser' || input.document.bytes.length > LARGEST_FOR_A_THREAD;
  return parts.reduce((sum, { length }) => sum + length, 0) > LARGEST_FOR_A_THREAD;
}

/** Runs parsers and the pipeline: in a thread, or in a process if the code is a user's or the document is huge. */
export class Parsers {
  private readonly threads: WorkerPool<Job, JobResult>;
  private readonly processes: WorkerPool<Job, JobResult>;

  constructor(clock: Clock) {
    this.threads = new WorkerPool(clock, {
      mostWorkers: 4,
      start: (events) => new ThreadSandbox(SCRIPT, events),
    });
    this.processes = new WorkerPool(clock, {
      mostWorkers: 4,
      start: (events) => new ProcessSandbox(SCRIPT, { memory: PARSING_MEMORY, isHeard: true }, events),
    });
  }

  run(job: Job): Promise<JobResult> {
    const pool = needsProcess(job) ? this.processes : this.threads;
    return pool.run(job, { time: job.limits.time, isUrgent: job.recipe.isNotification });
  }

  /** After an edit, which may have changed a parser module. */
  reset(keepsThreadReady: boolean): void {
    this.threads.reset(keepsThreadReady);
    this.processes.reset(false);
  }

  stop(): void {
    this.threads.stop();
    this.processes.stop();
  }
}
