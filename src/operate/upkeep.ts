import type { Fetcher } from '../fetch/fetcher.js';
import { Timer } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { DAY, HOUR, MINUTE, SECOND } from '../text/units.js';
import { byteSize, duration } from '../text/wording.js';
import type { BotView } from './overview.js';

const ROUND = 30 * SECOND;
const FORGET_LINKS_AFTER = 30 * DAY;
const FORGET_TOLD_AFTER = 30 * DAY;
const FORGET_PRIVATE_AFTER = 7 * DAY;
const FORGET_SOURCES_AFTER = 60 * DAY;
const FORGET_FEEDS_AFTER = 180 * DAY;
/** A smaller step of the calendar is an ordinary correction. */
const NOTABLE_STEP = 10 * MINUTE;

/** The chores that let the bot run for years. */
export class Upkeep {
  private readonly timer: Timer;
  private nextHourly = 0;
  /** How far the calendar is ahead of steady time. */
  private calendarOffset: number;
  private calendarTrustedAt = 0;

  constructor(
    private readonly bot: BotView,
    private readonly parts: {
      log: Log;
      fetcher: Fetcher;

      onError(error: unknown): void;
    },
  ) {
    this.timer = new Timer(bot.clock);
    this.calendarOffset = bot.clock.now() - bot.clock.steady();
  }

  start(): void {
    this.timer.set(SECOND, () => this.run());
  }

  stop(): void {
    this.timer.clear();
  }

  private run(): void {
    const { clock, config, store, delivery } = this.bot;
    this.timer.set(ROUND, () => this.run());
    try {
      store.checkFile();
      delivery.healStalls();
      const mayPrune = this.trustsCalendar();
      delivery.checkBacklogs();
      if (store.outbox.sweep() || (mayPrune && this.pruneSlice())) return this.start();
      if (clock.steady() < this.nextHourly) return;
      if (mayPrune && this.forgetFeed()) return this.start();
      this.nextHourly = clock.steady() + HOUR;
      if (mayPrune) this.pruneLeftovers();
      if (config().settings.tracemalloc) this.logMemory();
    } catch (error) {
      this.parts.onError(error);
    }
  }

  /** A clock that jumps ahead makes everything look old, so nothing is pruned for a day after a step. */
  private trustsCalendar(): boolean {
    const { clock } = this.bot;
    const step = clock.now() - clock.steady() - this.calendarOffset;
    this.calendarOffset += step;
    if (Math.abs(step) >= NOTABLE_STEP) {
      this.calendarTrustedAt = clock.steady() + DAY;
      this.parts.log.warn(
        `The system's clock stepped ${step < 0 ? 'back' : 'ahead'} by ${duration(Math.abs(step))}. Reading and posting go on`,
      );
    }
    return clock.steady() >= this.calendarTrustedAt;
  }

  /** In slices, so that the connection is never blocked. Says whether more may be left. */
  private pruneSlice(): boolean {
    const { clock, config, store } = this.bot;
    const now = clock.now();
    return (
      store.history.prune(now - config().settings.history) || store.links.prune(now - FORGET_LINKS_AFTER)
    );
  }

  /** Says whether there was one to forget. */
  private forgetFeed(): boolean {
    const { clock, config, store } = this.bot;
    store.removedFeeds.review(clock.now());
    const id = store.removedFeeds.forgetOne(config(), clock.now() - FORGET_FEEDS_AFTER);
    if (id) store.state('feed').set(String(id), undefined);
    return id !== undefined;
  }

  private pruneLeftovers(): void {
    const now = this.bot.clock.now();
    this.bot.store.folds.prune(now - this.bot.config().settings.history);
    this.bot.store.outbox.pruneAside(now - DAY);
    this.bot.store.outbox.prunePrivate(now - FORGET_PRIVATE_AFTER);
    this.bot.store.told.prune(now - FORGET_TOLD_AFTER);
    this.parts.fetcher.infos.prune('fetchedAt', now - FORGET_SOURCES_AFTER);
  }

  private logMemory(): void {
    const { rss, heapUsed, external } = process.memoryUsage();
    this.parts.log.info(
      `Memory: ${byteSize(rss)} resident, ${byteSize(heapUsed)} heap, ${byteSize(external)} buffers`,
    );
  }
}
