import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { PACKAGE_FOLDER } from '../runtime/about.js';
import { type Clock, Timer } from '../runtime/clock.js';
import { codeOf, messageOf } from '../runtime/errors.js';
import { SECOND } from '../text/units.js';
import { duration } from '../text/wording.js';
import type { Job, JobResult } from './job.js';
import type { WorkerReply } from './worker.js';

const SCRIPT = join(PACKAGE_FOLDER, 'dist/read/worker.js');
const MOST_WORKERS = 4;
/** One worker is the cheapest. Another starts only when all are stuck this long on one document. */
const STUCK_AFTER = SECOND / 2;
const IDLE_LIFE = 5 * SECOND;
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 24, maxOldGenerationSizeMb: 2048 };

/** The document is at fault, and not the worker. */
export class ParseError extends Error {}

interface Task {
  job: Job;
  resolve(result: JobResult): void;
  reject(error: Error): void;
}

interface Runner {
  worker: Worker;
  ready: boolean;
  task?: Task;
  startedAt: number;
  /** The time limit while it works, and its end while it does not. */
  timer: Timer;
  /** Has loaded parser modules that changed since. */
  outdated: boolean;
}

/** Runs parsers and pipelines off the main thread, under a time limit. */
export class WorkerPool {
  private readonly runners = new Set<Runner>();
  private readonly queue: Task[] = [];
  private readonly stuckTimer: Timer;
  private keepsOne = false;
  private stopped = false;

  constructor(private readonly clock: Clock) {
    this.stuckTimer = new Timer(clock);
  }

  run(job: Job): Promise<JobResult> {
    return new Promise((resolve, reject) => {
      if (this.stopped) throw new Error('the bot is stopping');
      // Somebody is waiting for the answer to a webhook, so it goes before the polls.
      const firstPoll = job.recipe.isNotification
        ? this.queue.findIndex((task) => !task.job.recipe.isNotification)
        : -1;
      this.queue.splice(firstPoll < 0 ? this.queue.length : firstPoll, 0, { job, resolve, reject });
      this.dispatch();
    });
  }

  /** With `keepsOne`, a worker stays ready even when idle, so that a webhook need not wait for one to start. */
  reset(keepsOne: boolean): void {
    this.keepsOne = keepsOne;
    for (const runner of this.runners) {
      if (runner.task) runner.outdated = true;
      else this.retire(runner);
    }
    this.dispatch();
  }

  stop(): void {
    this.stopped = true;
    this.stuckTimer.clear();
    for (const task of this.queue.splice(0)) task.reject(new Error('the bot is stopping'));
    for (const runner of this.runners) this.retire(runner, 'the bot is stopping');
  }

  private dispatch(): void {
    if (this.stopped) return;
    for (const runner of this.runners) {
      const task = runner.ready && !runner.task && this.queue.shift();
      if (task) this.assign(runner, task);
    }
    if (this.runners.size === 0 && (this.queue.length > 0 || this.keepsOne)) this.spawn();
    else if (this.queue.length > 0 && !this.stuckTimer.isSet)
      this.stuckTimer.set(STUCK_AFTER, () => this.growIfStuck());
  }

  private growIfStuck(): void {
    const isStuck = ({ task, startedAt }: Runner): boolean =>
      task !== undefined && this.clock.steady() - startedAt >= STUCK_AFTER;
    if (this.queue.length > 0 && this.runners.size < MOST_WORKERS && [...this.runners].every(isStuck))
      this.spawn();
    this.dispatch();
  }

  private spawn(): void {
    const worker = new Worker(SCRIPT, { resourceLimits: RESOURCE_LIMITS, execArgv: [] });
    const runner: Runner = {
      worker,
      ready: false,
      startedAt: 0,
      timer: new Timer(this.clock),
      outdated: false,
    };
    this.runners.add(runner);
    worker.on('message', (reply: WorkerReply) => this.receive(runner, reply));
    const crashed = (reason: string): void => {
      if (!this.runners.has(runner)) return;
      // A worker that cannot even start must fail the work, or we would start another for ever.
      if (!runner.ready) {
        runner.task = this.queue.shift();
        this.keepsOne = false;
      }
      this.retire(runner, reason);
      this.dispatch();
    };
    worker.on('error', (error) =>
      crashed(
        codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY'
          ? 'parsing ran out of memory; lower limits.size'
          : messageOf(error),
      ),
    );
    worker.on('exit', () => crashed('the parser ended its thread'));
  }

  private assign(runner: Runner, task: Task): void {
    const { time } = task.job.limits;
    runner.task = task;
    runner.startedAt = this.clock.steady();
    runner.timer.set(time, () => {
      this.retire(
        runner,
        `parsing took longer than limits.time (${duration(time)}); look for a pattern or rule that runs away`,
      );
      this.dispatch();
    });
    runner.worker.postMessage(task.job);
  }

  private receive(runner: Runner, reply: WorkerReply): void {
    if (!this.runners.has(runner)) return;
    if (reply === 'ready') runner.ready = true;
    else if ('error' in reply) runner.task?.reject(new ParseError(reply.error));
    else runner.task?.resolve(reply.result);
    runner.task = undefined;
    if (runner.outdated) this.retire(runner);
    this.dispatch();
    if (runner.task || runner.outdated) return;
    runner.timer.set(IDLE_LIFE, () => {
      if (!this.keepsOne || this.runners.size > 1) this.retire(runner);
    });
  }

  private retire(runner: Runner, reason: string = ''): void {
    this.runners.delete(runner);
    runner.timer.clear();
    runner.task?.reject(new Error(reason));
    void runner.worker.terminate();
  }
}
