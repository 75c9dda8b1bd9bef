import type { Alert } from '../alerts/alerts.js';
import { PrivateLines } from '../deliver/private-lines.js';
import { Timer } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { DAY, HOUR, MINUTE, SECOND } from '../text/units.js';
import { byteSize, duration } from '../text/wording.js';
import type { BotView } from './overview.js';

const ROUND = 30 * SECOND;

/** A smaller step of the calendar is an ordinary correction. */
const NOTABLE_STEP = 10 * MINUTE;

/** The chores that let the bot run for years. */
export class Upkeep {
  private readonly timer: Timer;
  private readonly privateLines: PrivateLines;
  private nextHourly = 0;
  /** How far the calendar is ahead of steady time. */
  private calendarOffset: number;
  private calendarTrustedAt = 0;

  constructor(
    private readonly bot: BotView,
    private readonly parts: { log: Log; alert(alert: Alert): void; onError(error: unknown): void },
  ) {
    this.timer = new Timer(bot.clock);
    this.privateLines = new PrivateLines({ ...bot, ...parts });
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
      if (clock.steady() < this.nextHourly) return;
      if (mayPrune && (this.privateLines.expire() || store.retention.pruneSlice(config(), clock.now())))
        return this.start();
      this.nextHourly = clock.steady() + HOUR;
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

  private logMemory(): void {
    const { rss, heapUsed, external } = process.memoryUsage();
    this.parts.log.info(
      `Memory: ${byteSize(rss)} resident, ${byteSize(heapUsed)} heap, ${byteSize(external)} buffers`,
    );
  }
}
