import { DAY, HOUR, MINUTE, SECOND, Timer } from './clock.js';
import type { Fetcher } from './fetch/fetcher.js';
import type { Log } from './log.js';
import type { BotView } from './overview.js';
import { byteSize } from './wording.js';

const FORGET_SOURCES_AFTER = 60 * DAY;

/** The chores that let the bot run for years. */
export class Upkeep {
  private readonly timer: Timer;
  private nextHourly = 0;

  constructor(
    private readonly bot: BotView,
    private readonly parts: { log: Log; fetcher: Fetcher; onError(error: unknown): void },
  ) {
    this.timer = new Timer(bot.clock);
  }

  start(): void {
    this.timer.set(SECOND, () => this.run());
  }

  stop(): void {
    this.timer.clear();
  }

  private run(): void {
    const { clock, config, store, delivery } = this.bot;
    const now = clock.now();
    const oldest = now - config().settings.history;
    this.timer.set(MINUTE, () => this.run());
    try {
      // In slices, so that a long history never blocks the connection.
      if (store.history.prune(oldest)) return this.start();
      delivery.checkBacklogs();
      if (now < this.nextHourly) return;
      this.nextHourly = now + HOUR;
      store.outbox.pruneAside(now - DAY);
      this.parts.fetcher.copies.prune('fetchedAt', now - FORGET_SOURCES_AFTER);
      if (!config().settings.tracemalloc) return;
      const { rss, heapUsed, external } = process.memoryUsage();
      this.parts.log.info(
        `Memory: ${byteSize(rss)} resident, ${byteSize(heapUsed)} heap, ${byteSize(external)} buffers`,
      );
    } catch (error) {
      this.parts.onError(error);
    }
  }
}
