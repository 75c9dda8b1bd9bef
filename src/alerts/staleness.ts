import { type Config, describeFeed, type Feed } from '../config/config.js';
import { type Clock, steadyTimeOf, Timer } from '../runtime/clock.js';
import type { StateTable } from '../store/state.js';
import type { Store } from '../store/store.js';
import { MINUTE } from '../text/units.js';
import { duration } from '../text/wording.js';
import type { Alerts } from './alerts.js';

/** After a start, a source has this long to show that only the bot was away. */
const GRACE = 5 * MINUTE;

interface Silence {
  since: number;
  wasAlerted?: boolean;
}

/** `alerts.stale`: one alert when a feed has brought nothing for too long, and one when it does again. */
export class Staleness {
  private readonly silences: StateTable<Silence>;
  private readonly steadyStarts = new WeakMap<Silence, number>();
  private readonly timer: Timer;
  private readonly startedAt: number;

  constructor(private readonly parts: { clock: Clock; config: () => Config; store: Store; alerts: Alerts }) {
    this.silences = parts.store.state('silence');
    this.timer = new Timer(parts.clock);
    this.startedAt = parts.clock.steady();
  }

  /** A feed has brought something. */
  note(feed: Feed): void {
    if (!feed.settings.alerts.stale) return;
    const before = this.silences.get(this.keyOf(feed));
    this.begin(feed);
    if (!before?.wasAlerted) return;
    const silent = duration(this.parts.clock.steady() - this.startOf(before));
    this.parts.alerts.raise({
      kind: 'feed alive',
      subject: feed.name,
      text: `Feed ${describeFeed(feed)} has brought something again, after ${silent}`,
      isNews: true,
    });
    this.review();
  }

  /** Call after each change of the config. */
  review(): void {
    const { clock, config, store } = this.parts;
    const isWatched = (key: string): boolean =>
      store.feeds.current(Number(key))?.settings.alerts.stale !== undefined;
    for (const key of this.silences.keys()) if (!isWatched(key)) this.silences.set(key, undefined);
    let soonest = Infinity;
    for (const feed of config().feeds) soonest = Math.min(soonest, this.check(feed));
    if (soonest < Infinity) this.timer.set(soonest - clock.steady(), () => this.review());
    else this.timer.clear();
  }

  stop(): void {
    this.timer.clear();
  }

  /** Gives the steady time at which to look again. */
  private check(feed: Feed): number {
    const { stale: limit } = feed.settings.alerts;
    if (!limit) return Infinity;
    const silence = this.silences.get(this.keyOf(feed)) ?? this.begin(feed);
    if (silence.wasAlerted) return Infinity;
    const due = Math.max(this.startOf(silence) + limit, this.startedAt + Math.min(limit, GRACE));
    if (due > this.parts.clock.steady()) return due;
    this.silences.set(this.keyOf(feed), { ...silence, wasAlerted: true });
    this.parts.alerts.raise({
      kind: 'feed stale',
      subject: feed.name,
      text: `Feed ${describeFeed(feed)} has brought nothing for ${duration(limit)} (alerts.stale)`,
    });
    return Infinity;
  }

  private keyOf(feed: Feed): string {
    return String(this.parts.store.feeds.idOf(feed));
  }

  private begin(feed: Feed): Silence {
    const silence = { since: this.parts.clock.now() };
    this.silences.set(this.keyOf(feed), silence);
    this.startOf(silence);
    return silence;
  }

  /** The calendar is asked once, so that no later step can move it. */
  private startOf(silence: Silence): number {
    const start = this.steadyStarts.get(silence) ?? steadyTimeOf(this.parts.clock, silence.since);
    this.steadyStarts.set(silence, start);
    return start;
  }
}
