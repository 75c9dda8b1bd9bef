import type { Clock } from '../runtime/clock.js';
import { DAY } from '../text/units.js';
import type { StateTable } from './state.js';

/** By the calendar. Format 1 has no `since`. */
export interface StoredCooldown {
  since?: number;
  until: number;
}

/** Waits that a server asked for. They outlast a restart, and no step of the clock makes one longer. */
export class Cooldowns {
  private readonly steadyEnds = new Map<string, number>();

  constructor(
    private readonly clock: Clock,
    private readonly stored: Pick<StateTable<StoredCooldown>, 'get' | 'set'>,
  ) {}

  start(key: string, length: number): void {
    const since = this.clock.now();
    this.stored.set(key, { since, until: since + length });
    this.steadyEnds.set(key, this.clock.steady() + length);
  }

  /** 0 if there is no wait. */
  remaining(key: string): number {
    const cooldown = this.stored.get(key);
    if (!cooldown) return 0;
    if (!this.steadyEnds.has(key)) {
      const { until, since = until - DAY } = cooldown;
      this.start(key, Math.min(until - this.clock.now(), until - since));
    }
    const remaining = (this.steadyEnds.get(key) ?? 0) - this.clock.steady();
    if (remaining > 0) return remaining;
    this.stored.set(key, undefined);
    this.steadyEnds.delete(key);
    return 0;
  }
}
