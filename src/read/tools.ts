import { Fetcher, type FetcherParts } from '../fetch/fetcher.js';
import { HttpClient } from '../fetch/http.js';
import { HostLimiter } from '../fetch/host-limiter.js';
import { SiteClient } from '../fetch/site-client.js';
import { Cooldowns } from '../store/cooldowns.js';
import { FeedReader } from './feed-reader.js';
import { Parsers } from './parsers.js';

/** The parts that read feeds, which the bot and the commands that only look have in common. */
export class ReadingTools {
  readonly http: HttpClient;
  readonly client: SiteClient;
  readonly workers: Parsers;
  readonly fetcher: Fetcher;
  readonly reader: FeedReader;

  constructor(
    { clock, config, secrets, store }: Pick<FetcherParts, 'clock' | 'config' | 'secrets' | 'store'>,
    caching?: Pick<FetcherParts, 'cache' | 'onFalseValidator'>,
  ) {
    this.http = new HttpClient(clock);
    this.workers = new Parsers(clock);
    const limiter = new HostLimiter(clock, new Cooldowns(clock, store.state('host')));
    const client = (this.client = new SiteClient(this.http, limiter));
    this.fetcher = new Fetcher({ clock, config, secrets, store, client, ...caching });
    this.reader = new FeedReader({
      clock,
      config,
      secrets,
      client,
      fetcher: this.fetcher,
      workers: this.workers,
      links: store.links,
    });
  }

  stop(): void {
    this.fetcher.stop();
    this.workers.stop();
    this.http.close();
  }
}
