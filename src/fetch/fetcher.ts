import { setMaxListeners } from 'node:events';
import type { Config, Feed, Source } from '../config/config.js';
import type { RequestBody } from '../config/schema/values.js';
import type { Document } from '../parse/types.js';
import type { Clock } from '../runtime/clock.js';
import { digestOf } from '../runtime/hash.js';
import type { Secrets } from '../runtime/secrets.js';
import type { StateTable } from '../store/state.js';
import type { Store } from '../store/store.js';
import type { DiskCache } from './cache.js';
import { gistOf } from './gist.js';
import { readLocal } from './local.js';
import type { Response } from './response.js';
import type { ConfiguredSite, SiteClient } from './site-client.js';
import {
  conditionalHeaders,
  type FalseValidator,
  falseValidator,
  isDueForTest,
  stuckValidators,
  type Validators,
} from './validators.js';

const ACCEPT_FEEDS =
  'application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, */*;q=0.8';

/** What is known of a document, without its bytes. */
export interface DocumentInfo extends Validators {
  digest: string;
  /** For an XML feed, a digest that a new build date does not change. */
  gist?: string;
  fetchedAt: number;
  contentType?: string;
  lifetime?: number;
  /** Where redirects led, if there were any. */
  url?: string;
  movedTo?: string;
  /** Those two are stored without their secrets, and so lead nowhere. */
  isMasked?: boolean;
  cutOff?: boolean;
}

export interface DocumentRequest {
  source: Source;
  feed: Feed;
  site?: ConfiguredSite;
  body?: RequestBody;
  /** A copy that is younger than this is good enough. */
  freshFor: number;
  /** Asks for the whole document, whatever we hold. */
  force?: boolean;
  /** The reader has no use for the document if `versionOf` gives this. */
  knownVersion?: string;
}

/** Stays the same while a feed's parser would find the same entries in the document. */
export function versionOf({ digest, gist }: DocumentInfo, { reader }: Feed): string {
  return reader.format === 'feed' ? (gist ?? digest) : digest;
}

export class HttpStatusError extends Error {
  readonly status: number;

  constructor(response: Response) {
    super(response.statusLine);
    this.status = response.status;
  }
}

export interface FetcherParts {
  clock: Clock;
  secrets: Secrets;
  store: Store;
  client: SiteClient;
  config: () => Config;
  /** Without it, each document is asked for in full. */
  cache?: DiskCache;
  onFalseValidator?: (finding: FalseValidator) => void;
}

type Fetched = { info: DocumentInfo; bytes?: Buffer };

/** Gets documents with as few requests as it can: shared between feeds, from the cache, or conditionally. */
export class Fetcher {
  private readonly infos: StateTable<DocumentInfo>;
  private readonly liars: StateTable<true>;
  private readonly underWay = new Map<string, Promise<Fetched>>();
  /** For each that this process stored: when, in steady time, and what it was with its secrets. */
  private readonly kept = new WeakMap<DocumentInfo, { at: number; info: DocumentInfo }>();
  private readonly stopping = new AbortController();

  constructor(private readonly parts: FetcherParts) {
    this.infos = parts.store.state('source');
    this.liars = parts.store.state('lying-etag');
    setMaxListeners(0, this.stopping.signal);
  }

  async fetch(request: DocumentRequest): Promise<{ info: DocumentInfo; document?: Document }> {
    const { source, feed, site, body, force } = request;
    const { cache, config } = this.parts;
    const what =
      source.kind === 'http'
        ? [source.url, site?.url.origin, site?.trusted, site?.headers, site?.tls, ...(body ? [body] : [])]
        : [source, feed.settings.env];
    const key = digestOf(JSON.stringify(what));
    let { info, bytes } = await this.shared(key, request, force || !cache);
    if (versionOf(info, feed) === request.knownVersion) return { info };
    bytes ??= await cache?.read(key, info.digest, config().limits.size);
    if (!bytes) ({ info, bytes } = await this.shared(key, request, true));
    const url =
      source.kind === 'http' ? (info.url ?? source.url.replace(/(?<=^\w+:\/\/)[^/]*@/, '')) : undefined;
    return { info, document: bytes && { bytes, url, contentType: info.contentType } };
  }

  /** Ends the programs that were started with it, when the bot stops. */
  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  stop(): void {
    this.stopping.abort();
  }

  private shared(key: string, request: DocumentRequest, inFull: boolean): Promise<Fetched> {
    const errand = inFull ? `${key} in full` : key;
    const fetched =
      this.underWay.get(errand) ??
      this.obtain(key, request, inFull).finally(() => this.underWay.delete(errand));
    this.underWay.set(errand, fetched);
    return fetched;
  }

  private async obtain(
    key: string,
    { source, feed, site, body: query, freshFor }: DocumentRequest,
    inFull: boolean,
  ): Promise<Fetched> {
    const { clock, client, config, cache } = this.parts;
    if (source.kind !== 'http') {
      const bytes = await readLocal(source, feed, config(), this.stopping.signal);
      return { info: { digest: digestOf(bytes), gist: gistOf(bytes), fetchedAt: clock.now() }, bytes };
    }
    const held = inFull ? undefined : this.infos.get(key);
    const fresh = held && this.ageOf(held) < freshFor ? (this.kept.get(held)?.info ?? held) : undefined;
    if (fresh && !fresh.isMasked) return { info: fresh };

    const start = new URL(source.url);
    const mayAskIfChanged = held && !query && !isDueForTest(held) && !this.liars.get(start.host);
    const validators = mayAskIfChanged ? conditionalHeaders(held) : undefined;
    const headers = { ...(feed.reader.format === 'feed' && { accept: ACCEPT_FEEDS }), ...validators };
    const fetchedAt = clock.now();
    const { response, url, movedTo } = await client.get(start, site, {
      headers,
      body: query,
      limits: config().limits.fetch,
    });
    const untested = validators ? (held?.untested ?? 0) + 1 : 0;
    const visit = {
      fetchedAt,
      untested,
      movedTo,
      url: url.href === start.href ? undefined : url.href,
      isMasked: undefined,
    };
    if (response.status === 304 && held && validators) {
      return this.keep(key, { ...held, ...visit, lifetime: response.lifetime ?? held.lifetime });
    }
    if (!response.isSuccess) throw new HttpStatusError(response);

    const { body, headers: got, isWhole, lifetime } = response;
    const marks = isWhole ? { etag: got.etag, modified: got['last-modified'] } : { cutOff: true };
    const info: DocumentInfo = {
      digest: digestOf(body),
      gist: gistOf(body),
      contentType: got['content-type'],
      lifetime,
      stuck: held?.stuck,
      ...marks,
      ...visit,
    };
    const hasChanged =
      info.digest !== held?.digest && (!held || versionOf(info, feed) !== versionOf(held, feed));
    if (held && hasChanged) {
      info.stuck = stuckValidators(held, info);
      if (!validators) this.report(falseValidator(start.host, held, info));
    }
    if (hasChanged) await cache?.write(key, body);
    return this.keep(key, info, body);
  }

  private report(finding: FalseValidator | undefined): void {
    if (!finding || this.liars.get(finding.host)) return;
    if (finding.isStrong) this.liars.set(finding.host, true);
    this.parts.onFalseValidator?.(finding);
  }

  /** A copy from the future was made under a wrong clock, and may be of any age. */
  private ageOf(info: DocumentInfo): number {
    const { clock } = this.parts;
    const byCalendar = clock.now() - info.fetchedAt;
    const bySteadyTime = clock.steady() - (this.kept.get(info)?.at ?? Infinity);
    return byCalendar < 0 ? Infinity : Math.max(byCalendar, bySteadyTime);
  }

  private keep(key: string, info: DocumentInfo, bytes?: Buffer): Fetched {
    const { clock, secrets } = this.parts;
    const url = info.url && secrets.hide(info.url);
    const movedTo = info.movedTo && secrets.hide(info.movedTo);
    const stored =
      url === info.url && movedTo === info.movedTo ? info : { ...info, url, movedTo, isMasked: true };
    this.kept.set(stored, { at: clock.steady(), info });
    this.infos.set(key, stored);
    return { info, bytes };
  }
}
