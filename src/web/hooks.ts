import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { Config, Feed } from '../config/config.js';
import { FORGES } from '../config/schema/feed-schema.js';
import { BacklogFull, type Webhooks } from '../intake/webhooks.js';
import { ParseError } from '../read/worker-pool.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { RateLimit } from '../runtime/rate-limit.js';
import { StorageError } from '../store/store.js';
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

export interface HookRouteParts {
  clock: Clock;
  config: () => Config;
  log: Log;
  webhooks: Webhooks;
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
export class HookRoute {
  private readonly uploads = new Uploads();
  private readonly refusalsLogged: RateLimit;

  constructor(private readonly parts: HookRouteParts) {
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
      if (error instanceof BacklogFull) return unavailable(error.message);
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
    const header = (names: string[]): string | undefined =>
      names.map((name) => headers[name]?.toString()).find(Boolean);
    const document = { bytes, contentType: headers['content-type'], event: header(EVENT_HEADERS) ?? '' };
    return receipt(feeds, url, await this.parts.webhooks.receive(feeds, document, header(DELIVERY_HEADERS)));
  }
}
