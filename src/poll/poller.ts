import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Alerts } from '../alerts/alerts.js';
import { type Config, describeFeed, type Feed } from '../config/config.js';
import { HostCoolingDown } from '../fetch/host-limiter.js';
import { baselinesOf } from '../intake/watches.js';
import type { Admission, Intake } from '../intake/intake.js';
import type { FeedReader, Page } from '../read/feed-reader.js';
import { VERSION } from '../runtime/about.js';
import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { ProgramFailure } from '../runtime/program.js';
import type { Secrets } from '../runtime/secrets.js';
import type { StateTable } from '../store/state.js';
import { StorageError, type Store } from '../store/store.js';
import { SECOND } from '../text/units.js';
import { count, excerpt, oneLine } from '../text/wording.js';
import { type FeedState, type Mark, nextDue } from './feed-state.js';
import { archiveAlert, assessHealth } from './health.js';
import { cooldownEnd, type FinishedPoll, postponed, stateAfter } from './next-state.js';
import { describeTally, type Tally, tallyOf } from './tally.js';

export interface PollerParts {
  clock: Clock;
  config: () => Config;
  log: Log;
  secrets: Secrets;
  store: Store;
  reader: FeedReader;
  intake: Intake;
  alerts: Alerts;
}

export interface PollOptions {
  /** A document that is younger than this is not fetched again. Unset: half a period. */
  freshFor?: number;
  /** Past the cache and the validators. */
  force?: boolean;
}

export interface PollResult {
  /** Unset if there was nothing to parse. */
  tally?: Tally;
  error?: string;
}

/** A schedule names the moment at which the document is wanted, so an older copy will not do. */
function freshnessOf({ period, settings }: Feed): number {
  return Math.min(period / 2, settings.schedule ? 10 * SECOND : Infinity);
}

/** A rename leaves the fingerprint alone, but changes what a `format` with the feed's name makes. */
function haveSameSettings(a: Pick<FeedState, 'fingerprint' | 'aspects'>, b: Feed): boolean {
  return a.fingerprint === b.fingerprint && isDeepStrictEqual(a.aspects, b.aspects);
}

function describeFailure(pages: Page[]): string | undefined {
  const failed = pages.filter(({ error }) => error !== undefined);
  if (!failed[0]) return undefined;
  const others = failed.length > 1 ? `, and ${count(failed.length - 1, 'more page')}` : '';
  // A program's failure names the program.
  if (failed[0].error instanceof ProgramFailure && failed[0].source.kind === 'exec')
    return failed[0].error.message;
  return `${messageOf(failed[0].error)} (${failed[0].source.shown}${others})`;
}

/** One poll, from the request to the feed's new state. */
export class Poller {
  private readonly states: StateTable<FeedState>;
  /** Polls since the start, by how they went. */
  readonly totals: Record<Mark, number> = { '.': 0, '+': 0, x: 0 };
  private stopped = false;
  /** The fingerprints of the feeds at the bot's very first start. A failure of those does not count as caused by an edit. */
  private readonly firstSettings: Set<string>;

  constructor(private readonly parts: PollerParts) {
    this.states = parts.store.state('feed');
    this.firstSettings = new Set(
      this.states.isEmpty ? parts.config().feeds.map((feed) => feed.fingerprint) : [],
    );
  }

  stateOf(feed: Feed): FeedState | undefined {
    return this.states.get(String(this.parts.store.feeds.idOf(feed)));
  }

  private setState(feed: Feed, state: FeedState): void {
    this.states.set(String(this.parts.store.feeds.idOf(feed)), state);
  }

  /** Reads the feeds side by side, then admits their entries in succession. */
  poll(feeds: Feed[], options: PollOptions = {}): Promise<PollResult[]> {
    const { intake, store, clock } = this.parts;
    return intake.inTurn(feeds, async () => {
      const startedAt = clock.now();
      const readings = await Promise.all(
        feeds.map(async (feed) => ({ feed, pages: await this.read(feed, options) })),
      );
      const chance = Math.random();
      const results: PollResult[] = [];
      for (const { feed, pages } of readings) {
        // Stopped, or edited meanwhile: nothing is recorded, so the next poll finds the same entries.
        const current = store.feeds.current(store.feeds.idOf(feed));
        const isCurrent = !this.stopped && current && haveSameSettings(current, feed);
        results.push(isCurrent ? await this.finish({ feed: current, pages, startedAt, chance }) : {});
        // Many feeds may share one document.
        if (readings.length > 1) await setImmediate();
      }
      return results;
    });
  }

  stop(): void {
    this.stopped = true;
  }

  private read(feed: Feed, options: PollOptions): Promise<Page[]> {
    const { reader } = this.parts;
    const { force, freshFor = freshnessOf(feed) } = options;
    const state = this.stateOf(feed);
    const baselines = baselinesOf(this.parts.store, feed);
    // A watch confirms a change by reading the same value again, so it must parse an unchanged document too.
    const awaitsConfirmation = [...baselines.values()].some(({ pending }) => pending);
    const isAsBefore = state && haveSameSettings(state, feed) && state.version === VERSION;
    const canSkip = isAsBefore && !force && !awaitsConfirmation;
    return reader.read(feed, { freshFor, force, baselines, digests: canSkip ? state.digests : undefined });
  }

  private async finish(
    poll: Pick<FinishedPoll, 'feed' | 'pages' | 'startedAt' | 'chance'>,
  ): Promise<PollResult> {
    const { feed, pages, chance } = poll;
    const { clock, log, secrets, alerts, intake, store } = this.parts;
    const now = clock.now();
    const before = this.stateOf(feed);
    // Waiting for a host that turned another feed away is no failure of this one.
    const tried = pages.filter(({ error }) => !(error instanceof HostCoolingDown) || error.refusal);
    if (tried.length === 0) {
      const error = describeFailure(pages);
      log.info(`Not reading ${describeFeed(feed)} yet: ${error}`);
      this.setState(feed, postponed(feed, before, now, cooldownEnd(pages, now)));
      return { error };
    }

    let admission: Admission | undefined;
    try {
      if (pages.some(({ result }) => result))
        admission = await intake.admitAnySize({ kind: 'poll', feed, pages, earlier: before });
    } catch (fault) {
      if (this.stopped) return {};
      if (!(fault instanceof StorageError)) throw fault;
      this.setState(feed, postponed(feed, before, now, nextDue(feed, now, { failures: 0, chance })));
      return { error: fault.message };
    }

    const failure = describeFailure(tried);
    const error = failure && excerpt(oneLine(secrets.hide(failure)), 400);
    const tally = admission && tallyOf(pages, admission);
    const state = stateAfter({ ...poll, admission, tally, error, now }, before);
    const health = assessHealth(feed, pages, state, before?.failures ?? 0, this.wasEdited(feed, before));
    state.alerted = health.alerted;
    state.notices = health.notices;
    this.setState(feed, state);
    // After a crash, the next read would pass for the first one with these settings.
    if (state.readWith !== before?.readWith) store.save();
    this.totals[state.recent.at(-1) as Mark]++;

    if (error) log.warn(`Cannot read ${describeFeed(feed)}: ${error}`);
    for (const { result } of pages) {
      for (const warning of result?.batch?.warnings ?? []) log.warn(`${describeFeed(feed)}: ${warning}`);
    }
    if (tally)
      log[tally.ids ? 'info' : 'debug'](`Read ${describeFeed(feed)}: ${describeTally(tally, store.journal)}`);
    if (tally?.archived) alerts.raise(archiveAlert(feed, tally.archived));
    for (const alert of health.alerts) alerts.raise(alert);
    return { tally, error };
  }

  private wasEdited({ fingerprint }: Feed, before: FeedState | undefined): boolean {
    return before ? before.fingerprint !== fingerprint : !this.firstSettings.has(fingerprint);
  }
}
