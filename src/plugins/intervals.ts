import type { Plugin } from '../config/config.js';
import { type Clock, Timer } from '../runtime/clock.js';
import { Cooldowns } from '../store/cooldowns.js';
import type { Store } from '../store/store.js';
import { MINUTE } from '../text/units.js';

/** A shorter wait is not worth a write to the disk. */
const SHORTEST_STORED = MINUTE;

/** Calls each handler under `every`. Neither an edit nor a restart begins its wait anew. */
export class Intervals {
  private readonly timers = new Map<string, Timer>();
  private readonly waits: Cooldowns;

  constructor(
    private readonly parts: { clock: Clock; store: Store },
    private readonly call: (plugin: string, handler: string) => Promise<void>,
  ) {
    this.waits = new Cooldowns(parts.clock, parts.store.state('plugin-interval'));
  }

  schedule(plugins: Plugin[]): void {
    const outdated = new Set(this.timers.keys());
    for (const { name: plugin, intervals } of plugins) {
      for (const { name, length } of intervals) {
        const key = `${plugin} ${name}`;
        if (!outdated.delete(key)) this.start(key, length, () => this.call(plugin, `every/${name}`));
      }
    }
    for (const key of outdated) {
      this.timers.get(key)?.clear();
      this.timers.delete(key);
    }
  }

  private start(key: string, length: number, call: () => Promise<void>): void {
    const timer = new Timer(this.parts.clock);
    const wait = (delay: number): void => timer.set(delay, tick);
    const waitAnew = (): void => {
      if (this.timers.get(key) !== timer) return;
      if (length >= SHORTEST_STORED) this.waits.start(key, length);
      wait(length);
    };
    const tick = (): void => {
      // A timer of many days fires early.
      const remaining = this.waits.remaining(key);
      if (remaining > 0) wait(remaining);
      else void call().then(waitAnew);
    };
    this.timers.set(key, timer);
    if (this.parts.store.state('plugin-interval').get(key)) wait(0);
    else waitAnew();
  }
}
