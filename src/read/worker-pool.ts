import { setImmediate } from 'node:timers/promises';
import { type Clock, Timer } from '../runtime/clock.js';
import type { Sandbox, SandboxEvents } from '../runtime/sandbox.js';
import { SECOND } from '../text/units.js';
import { duration } from '../text/wording.js';
import type { FromWorker, ToWorker, WithParts } from './job-host.js';

/** One worker is the cheapest. Another starts only when all are stuck this long on one job. */
const STUCK_AFTER = SECOND / 2;
const IDLE_LIFE = 5 * SECOND;

/** The document is at fault, and not the worker. */
export class ParseError extends Error {}

export interface PoolSettings<Job, Result> {
  mostWorkers: number;
  start(events: SandboxEvents<FromWorker<Result>>): Sandbox<ToWorker<Job>>;
}

export interface JobTerms {
  time: number;
  /** Somebody is waiting for it, as for the answer to a webhook. */
  isUrgent: boolean;
}

interface Task<Job, Result> extends JobTerms {
  job: Job;
  /** Of its result, so far. */
  parts: Uint8Array[];
  resolve(result: Result): void;
  reject(error: Error): void;
}

interface Runner<Job, Result> {
  sandbox: Sandbox<ToWorker<Job>>;
  ready: boolean;
  task?: Task<Job, Result>;
  startedAt: number;
  /** The time limit while it works, and its end while it does not. */
  timer: Timer;
  /** Has loaded parser modules that changed since. */
  outdated: boolean;
}

/** Runs jobs off the main thread, under a time limit. Its workers start when they are needed, and end when idle. */
export class WorkerPool<Job extends WithParts, Result extends WithParts> {
  private readonly runners = new Set<Runner<Job, Result>>();
  private readonly queue: Task<Job, Result>[] = [];
  private readonly stuckTimer: Timer;
  private keepsOne = false;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly settings: PoolSettings<Job, Result>,
  ) {
    this.stuckTimer = new Timer(clock);
  }

  run(job: Job, terms: JobTerms): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (this.stopped) throw new Error('the bot is stopping');
      const place = terms.isUrgent ? this.queue.findIndex(({ isUrgent }) => !isUrgent) : -1;
      this.queue.splice(place < 0 ? this.queue.length : place, 0, {
        ...terms,
        job,
        parts: [],
        resolve,
        reject,
      });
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
      if (task) void this.assign(runner, task);
    }
    if (this.runners.size === 0 && (this.queue.length > 0 || this.keepsOne)) this.spawn();
    else if (this.queue.length > 0 && !this.stuckTimer.isSet)
      this.stuckTimer.set(STUCK_AFTER, () => this.growIfStuck());
  }

  private growIfStuck(): void {
    const isStuck = ({ task, startedAt }: Runner<Job, Result>): boolean =>
      task !== undefined && this.clock.steady() - startedAt >= STUCK_AFTER;
    if (
      this.queue.length > 0 &&
      this.runners.size < this.settings.mostWorkers &&
      [...this.runners].every(isStuck)
    )
      this.spawn();
    this.dispatch();
  }

  private spawn(): void {
    const sandbox = this.settings.start({
      onMessage: (reply) => this.receive(runner, reply),
      onEnd: (reason) => {
        // A worker that cannot even start must fail the work, or we would start another for ever.
        if (!runner.ready) {
          runner.task = this.queue.shift();
          this.keepsOne = false;
        }
        this.retire(
          runner,
          `the parser ${reason}${reason.includes('memory') ? '; lower limits.size, or mend its module' : ''}`,
        );
        this.dispatch();
      },
    });
    const runner: Runner<Job, Result> = {
      sandbox,
      ready: false,
      startedAt: 0,
      timer: new Timer(this.clock),
      outdated: false,
    };
    this.runners.add(runner);
  }

  private async assign(runner: Runner<Job, Result>, task: Task<Job, Result>): Promise<void> {
    const { time, job } = task;
    runner.task = task;
    runner.startedAt = this.clock.steady();
    runner.timer.set(time, () => {
      this.retire(
        runner,
        `parsing took longer than limits.time (${duration(time)}); look for a pattern or rule that runs away`,
      );
      this.dispatch();
    });
    for (const part of job.parts ?? []) await runner.sandbox.send({ part }).then(() => setImmediate());
    await runner.sandbox.send({ job: { ...job, parts: undefined } });
  }

  private receive(runner: Runner<Job, Result>, reply: FromWorker<Result>): void {
    const { task } = runner;
    if (reply === 'ready') runner.ready = true;
    else if ('part' in reply) return void task?.parts.push(reply.part);
    else if ('error' in reply) task?.reject(new ParseError(reply.error));
    else task?.resolve({ ...reply.result, parts: task.parts.length > 0 ? task.parts : undefined });
    runner.task = undefined;
    if (runner.outdated) this.retire(runner);
    this.dispatch();
    if (runner.task || runner.outdated) return;
    runner.timer.set(IDLE_LIFE, () => {
      if (!this.keepsOne || this.runners.size > 1) this.retire(runner);
    });
  }

  private retire(runner: Runner<Job, Result>, reason: string = ''): void {
    this.runners.delete(runner);
    runner.timer.clear();
    runner.task?.reject(new Error(reason));
    runner.sandbox.end();
  }
}
