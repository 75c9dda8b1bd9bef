import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { Alerts } from '../alerts/alerts.js';
import { type Config, describeFeed, type Feed } from '../config/config.js';
import { FORGES } from '../config/schema/feed-schema.js';
import type { Notification, Intake } from '../intake/intake.js';
import type { Document } from '../parse/types.js';
import type { FeedReader } from '../read/feed-reader.js';
import { ParseError } from '../read/worker-pool.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { RateLimit } from '../runtime/rate-limit.js';
import { StorageError, type Store } from '../store/store.js';
import { MINUTE } from '../text/units.js';
import { excerpt } from '../text/wording.js';
import { type Guesses, TOO_MANY_GUESSES } from './guesses.js';
import { expectedProof, hasSignature, isProved } from './proof.js';
import { type HttpReply, textReply, unavailable } from './reply.js';
import { Uploads } from './uploads.js';

/** The signed one comes first, so that no other can make a replay count. */
const DELIVERY_HEADERS = [
  'webhook-id',
  'x-gogs-delivery',
  'x-github-delivery',
  'x-forgejo-delivery',
  'x-gitea-delivery',
  'idempotency-key',
  'x-delivery-id',
];
const EVENT_HEADERS = ['x-forgejo-event', 'x-gitea-event', 'x-gogs-event', 'x-github-event'];

export interface HooksParts {
  clock: Clock;
  config: () => Config;
  log: Log;
  store: Store;
  reader: FeedReader;
  intake: Intake;
  alerts: Alerts;
  guesses: Guesses;
}

type Listener = NonNullable<Feed['settings']['hook']> & { feed: Feed };

function wrongProof(listeners: Listener[], headers: IncomingHttpHeaders): HttpReply {
  const forge = FORGES.find((name) => headers[`x-${name}-event`]);
  const isMistaken = forge && !listeners.some(({ from }) => headers[`x-${from}-event`]);
  const cure = isMistaken
    ? `This sender needs hook.from: ${forge}`
    : `Send ${listeners.map(expectedProof)[0]}`;
  return textReply(401, `The secret or its signature is missing or wrong. ${cure}`);
}

/** The clients of Slack and Discord take any other answer than that service's for a failure. */
function receipt(feeds: Feed[], url: URL, queued: number): HttpReply {
  const speaks = (from: string): boolean => feeds.some(({ settings }) => settings.hook?.from === from);
  const json = (status: number, fields: object): HttpReply => ({
    status,
    type: 'application/json',
    body: `${JSON.stringify(fields)}\n`,
  });
  if (speaks('slack')) return { status: 200, body: 'ok' };
  if (!speaks('discord')) return json(202, { queued });
  const waits = url.searchParams.get('wait')?.toLowerCase() === 'true';
  return waits ? json(200, { id: '0', queued }) : { status: 204, body: '' };
}

/** POST /hooks/PATH. */
export class Hooks {
  private readonly uploads = new Uploads();
  private readonly refusalsLogged: RateLimit;

  constructor(private readonly parts: HooksParts) {
    this.refusalsLogged = new RateLimit(parts.clock, 10, MINUTE);
  }

  async receive(url: URL, request: IncomingMessage): Promise<HttpReply> {
    const path = url.pathname.slice('/hooks/'.length);
    const { remoteAddress } = request.socket;
    const reply = await this.answer(path, url, request);
    if (reply.status >= 400 && this.refusalsLogged.take(String(reply.status)))
      this.parts.log.warn(
        `Refused a webhook for ${excerpt(path)} from ${remoteAddress} with ${reply.status}: ${reply.body.trim()}`,
      );
    return reply;
  }

  private async answer(path: string, url: URL, request: IncomingMessage): Promise<HttpReply> {
    const { feeds: all, limits } = this.parts.config();
    const listeners = [...all.values()].flatMap((feed) =>
      feed.settings.hook?.path === path ? { ...feed.settings.hook, feed } : [],
    );
    if (listeners.length === 0) return textReply(404, 'No feed has a hook with this path');
    if (request.method !== 'POST') return textReply(405, 'Use POST', { allow: 'POST' });

    // Only a signature needs the body, so a wrong token is refused before any of it is held.
    const isSigned = listeners.some((hook) => hasSignature(hook, request.headers));
    const byToken = isSigned ? undefined : this.prove(listeners, url, request, Buffer.alloc(0));
    if (byToken && !Array.isArray(byToken)) return byToken;
    const body = await this.uploads.read(request, limits.size, !isSigned);
    if (!Buffer.isBuffer(body)) return body;
    const feeds = byToken ?? this.prove(listeners, url, request, body);
    if (!Array.isArray(feeds)) return feeds;

    if (/gzip|deflate|br|zstd/.test(request.headers['content-encoding'] ?? ''))
      return textReply(400, 'Send the body uncompressed');
    try {
      return await this.accept(feeds, url, request, body);
    } catch (error) {
      if (error instanceof StorageError) return unavailable('The database cannot be written');
      if (!(error instanceof ParseError)) throw error;
      return textReply(400, error.message);
    }
  }

  /** The feeds whose secret the request has, or else its refusal. */
  private prove(
    listeners: Listener[],
    url: URL,
    { socket, headers }: IncomingMessage,
    body: Buffer,
  ): Feed[] | HttpReply {
    const proved = this.parts.guesses.check(socket, listeners, (hook) =>
      isProved(hook, { headers, url }, body),
    );
    if (!proved) return TOO_MANY_GUESSES;
    return proved.length > 0 ? proved.map(({ feed }) => feed) : wrongProof(listeners, headers);
  }

  private async accept(
    feeds: Feed[],
    url: URL,
    { headers }: IncomingMessage,
    bytes: Buffer,
  ): Promise<HttpReply> {
    const { config, store, intake } = this.parts;
    const header = (names: string[]): string | undefined =>
      names.map((name) => headers[name]?.toString()).find(Boolean);
    const document = { bytes, contentType: headers['content-type'], event: header(EVENT_HEADERS) ?? '' };
    const arrivals = await this.read(feeds, document);
    // While one channel has room, a refusal for the sake of another would hold it up.
    const places = arrivals.flatMap(({ feed, posts }) => (posts.length > 0 ? feed.place : []));
    if (places.length > 0 && places.every((place) => store.isFull(place, config().limits.backlog))) {
      return unavailable(`The backlog of ${places[0]?.label} is full (limits.backlog)`);
    }
    const queued = await intake.notify(arrivals, header(DELIVERY_HEADERS));
    return receipt(feeds, url, queued);
  }

  private confirmPing(feed: Feed): void {
    const text = `The webhook of ${describeFeed(feed)} works: its ping has arrived`;
    this.parts.alerts.raise({ kind: 'hook ping', subject: feed.name, text, isNews: true });
  }

  /** Feeds with different senders may share a path, so a body need only be good for one of the senders. */
  private async read(feeds: Feed[], document: Document): Promise<Notification[]> {
    const { reader, log, store } = this.parts;
    const arrivals: Notification[] = [];
    const understood = new Set<string | undefined>();
    const failures: { feed: Feed; error: ParseError }[] = [];
    for (const feed of feeds) {
      try {
        // A transaction first notices a file that was overwritten, where a bare read would fail.
        const told = store.transaction(() => store.lastStates.all(store.feeds.idOf(feed), 'hook'));
        const { batch, parsed } = await reader.process(feed, { ...document, told });
        if (parsed.isPing) this.confirmPing(feed);
        for (const warning of batch?.warnings ?? []) log.warn(`${describeFeed(feed)}: ${warning}`);
        if (batch?.recordCount === 0 && feed.settings.hook?.from === 'json')
          log.info(`${describeFeed(feed)}: its ${feed.reader.format} found no entry in a webhook`);
        if (batch?.recordCount) understood.add(feed.settings.hook?.from);
        arrivals.push({ feed, posts: batch?.entries ?? [], told: parsed.told });
      } catch (error) {
        if (!(error instanceof ParseError)) throw error;
        failures.push({ feed, error });
      }
    }
    const fault = failures.find(
      ({ feed }) => understood.size === 0 || understood.has(feed.settings.hook?.from),
    );
    if (fault) throw fault.error;
    return arrivals;
  }
}
