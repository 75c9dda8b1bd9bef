import type { Alerts } from '../alerts/alerts.js';
import { type Config, describeFeed, type Feed } from '../config/config.js';
import type { Document } from '../parse/types.js';
import type { FeedReader } from '../read/feed-reader.js';
import type { JobResult } from '../read/job.js';
import { ParseError } from '../read/worker-pool.js';
import type { Log } from '../runtime/log.js';
import type { Store } from '../store/store.js';
import type { Arrival } from './decide.js';
import { type Intake, isLarge } from './intake.js';
import { postingSettingsOf } from './posting-settings.js';

export class BacklogFull extends Error {}

export interface WebhooksParts {
  config: () => Config;
  log: Log;
  store: Store;
  reader: FeedReader;
  intake: Intake;
  alerts: Alerts;
}

type Reading = JobResult & { feed: Feed };

/** From the body of a proven request to `admit`. */
export class Webhooks {
  constructor(private readonly parts: WebhooksParts) {}

  /**
   * Resolves with the number of new entries, once they are on the disk. A feed's requests are taken one at a time, in
   * the order of their arrival, since each is compared with the one before.
   */
  receive(feeds: Feed[], document: Document, deliveryId: string | undefined): Promise<number> {
    const { config, store, intake } = this.parts;
    return intake.inTurn(feeds, async () => {
      const readings = await this.read(feeds, document);
      // While one channel has room, a refusal for the sake of another would hold it up.
      const places = readings.flatMap(({ feed, batch }) => (batch?.entryCount ? feed.place : []));
      if (places.length > 0 && places.every((place) => store.isFull(place, config().limits.backlog)))
        throw new BacklogFull(`The backlog of ${places[0]?.label} is full (limits.backlog)`);
      const arrivals = readings.map(({ feed, ...result }): Arrival => ({
        kind: 'event',
        feedId: store.feeds.idOf(feed),
        settings: postingSettingsOf(feed),
        result,
        deliveryId,
      }));
      // Those that are not large share one transaction, so that a request that is sent again repeats nothing.
      const admissions = [];
      for (const arrival of arrivals.filter(isLarge)) admissions.push(await intake.admitAnySize(arrival));
      admissions.push(
        ...store.durably(() =>
          arrivals.flatMap((arrival) => (isLarge(arrival) ? [] : intake.admit(arrival))),
        ),
      );
      return admissions.reduce((sum, { counts }) => sum + counts.admitted, 0);
    });
  }

  /** Feeds with different senders may share a path, so a body need only be good for one of the senders. */
  private async read(feeds: Feed[], document: Document): Promise<Reading[]> {
    const readings: Reading[] = [];
    const failures: { feed: Feed; error: ParseError }[] = [];
    for (const feed of feeds) {
      try {
        readings.push({ ...(await this.readFor(feed, document)), feed });
      } catch (error) {
        if (!(error instanceof ParseError)) throw error;
        failures.push({ feed, error });
      }
    }
    const understood = readings.flatMap(({ feed, batch }) =>
      batch?.recordCount ? [feed.settings.hook?.from] : [],
    );
    const fault = failures.find(
      ({ feed }) => understood.length === 0 || understood.includes(feed.settings.hook?.from),
    );
    if (fault) throw fault.error;
    return readings;
  }

  private async readFor(feed: Feed, document: Document): Promise<JobResult> {
    const { reader, log, store, alerts } = this.parts;
    // A transaction first notices a file that was overwritten, where a bare read would fail.
    const lastStates = store.transaction(() => store.lastStates.all(store.feeds.idOf(feed), 'hook'));
    const result = await reader.process(feed, { ...document, lastStates });
    if (result.parsed.isPing) {
      const text = `The webhook of ${describeFeed(feed)} works: its ping has arrived`;
      alerts.raise({ kind: 'hook ping', subject: feed.name, text, isNews: true });
    }
    for (const warning of result.batch?.warnings ?? []) log.warn(`${describeFeed(feed)}: ${warning}`);
    if (result.batch?.recordCount === 0 && feed.settings.hook?.from === 'json')
      log.info(`${describeFeed(feed)}: its ${feed.reader.format} found no entry in a webhook`);
    return result;
  }
}
