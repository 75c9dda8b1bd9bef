import { type Target, targetKey } from '../config/config.js';
import { type Clock, steadyTimeOf } from '../runtime/clock.js';
import type { StateTable } from '../store/state.js';

/** When somebody else last spoke in each channel. It outlasts a restart. */
export class ChannelActivity {
  private readonly steadyTimes = new Map<string, number>();

  constructor(
    private readonly clock: Clock,
    private readonly stored: StateTable<number>,
  ) {}

  note(target: Target): void {
    this.stored.set(targetKey(target), this.clock.now());
    this.steadyTimes.set(targetKey(target), this.clock.steady());
  }

  /** In steady time. */
  lastIn(target: Target): number {
    const key = targetKey(target);
    const time = this.steadyTimes.get(key) ?? steadyTimeOf(this.clock, this.stored.get(key) ?? -Infinity);
    this.steadyTimes.set(key, time);
    return time;
  }
}
