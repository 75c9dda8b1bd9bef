import { setImmediate } from 'node:timers/promises';
import { SECOND } from '../text/units.js';
import { type Clock, Timer } from './clock.js';

export const AFTER_ERROR = 5 * SECOND;

/** Does one piece of work, and gives the time until the next: 0 for at once, or Infinity to sleep until woken. */
type LoopStep = () => number | Promise<number>;

/** Background work that runs one step at a time: when it is woken, when its wait is over, and again after an error. */
export class Loop {
  private readonly timer: Timer;
  private work: Promise<void> | undefined;
  private isWanted = false;
  private isStopped = false;

  constructor(
    private readonly parts: { clock: Clock; onError(error: unknown): void },
    private readonly step: LoopStep,
  ) {
    this.timer = new Timer(parts.clock);
  }

  get isWorking(): boolean {
    return this.work !== undefined;
  }

  /** Runs a step soon. If one is under way, another follows it. */
  wake(): void {
    this.isWanted = true;
    if (!this.isStopped) this.work ??= this.run();
  }

  /** For a loop that sleeps until it is woken. */
  wakeIn(delay: number): void {
    if (!this.isStopped) this.timer.set(delay, () => this.wake());
  }

  /** Resolves when no step is under way or due at once. */
  async rested(): Promise<void> {
    await this.work;
  }

  /** A step that is under way still finishes. */
  stop(): void {
    this.isStopped = true;
    this.timer.clear();
  }

  private async run(): Promise<void> {
    let wait = 0;
    while (wait <= 0 || this.isWanted) {
      // Not at once: the caller may be inside a transaction that has yet to commit.
      await setImmediate();
      if (this.isStopped) break;
      this.isWanted = false;
      this.timer.clear();
      try {
        wait = await this.step();
      } catch (error) {
        this.parts.onError(error);
        this.isWanted = false;
        wait = AFTER_ERROR;
      }
    }
    this.work = undefined;
    if (wait < Infinity && !this.isStopped) this.timer.set(wait, () => this.wake());
  }
}
