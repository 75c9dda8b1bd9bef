import type { Clock } from '../runtime/clock.js';
import { HOUR, SECOND } from '../text/units.js';

/** For this long, a fault says something about a handler's next call. */
const FAULT_LIFE = HOUR;

interface HandlerRecord {
  /** The longest call that has worked. */
  slowest: number;
  /** In steady time. */
  hungAt: number;
  /** In steady time. Unset if a call has worked since. */
  failedAt?: number;
}

/** How the calls of each handler of one plugin have gone. */
export class HandlerRecords {
  private readonly records = new Map<string, HandlerRecord>();

  constructor(private readonly clock: Clock) {}

  worked(handler: string, time: number): void {
    const { slowest, hungAt } = this.of(handler);
    this.records.set(handler, { slowest: Math.max(slowest, time), hungAt });
  }

  failed(handler: string, hasHung: boolean): void {
    const now = this.clock.steady();
    this.records.set(handler, { ...this.of(handler), failedAt: now, ...(hasHung && { hungAt: now }) });
  }

  hasHung(handler: string): boolean {
    return this.clock.steady() - this.of(handler).hungAt < FAULT_LIFE;
  }

  /** The time within which a sound call can be expected to end. */
  usualTimeOf(handler: string): number {
    return Math.max(SECOND, 2 * this.of(handler).slowest);
  }

  /** As `on.posted`. A failing command tells whoever gave it, and a failing `entry` shows in the entries that wait. */
  get failingEvent(): string | undefined {
    const isFailing = ([handler, { failedAt = -Infinity }]: [string, HandlerRecord]): boolean =>
      /^(?:on|every)\//.test(handler) && this.clock.steady() - failedAt < FAULT_LIFE;
    return [...this.records].find(isFailing)?.[0].replace('/', '.');
  }

  private of(handler: string): HandlerRecord {
    return this.records.get(handler) ?? { slowest: 0, hungAt: -Infinity };
  }
}
