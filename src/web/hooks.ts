import type { IncomingMessage } from 'node:http';
import { type Config, describeFeed, type Feed } from '../config/config.js';
import type { Log } from '../log.js';
import type { FeedReader } from '../poll/feed-reader.js';
import type { Intake } from '../poll/intake.js';
import { ParseError } from '../poll/worker-pool.js';
import { StorageError, type Store } from '../store/store.js';
import { byteSize } from '../wording.js';
import { isProved, SENDERS } from './proof.js';
import { type Reply, textReply } from './reply.js';

const DELIVERY_HEADERS = [
  'x-github-delivery',
  'x-forgejo-delivery',
  'x-gitea-delivery',
  'idempotency-key',
  'x-delivery-id',
];
const EVENT_HEADERS = ['x-forgejo-event', 'x-gitea-event', 'x-github-event'];
/** A body must be held before it can be proved, so strangers may fill only this many size limits at a time. */
const BODIES_IN_MEMORY = 2;

export interface HooksParts {
  config: () => Config;
  log: Log;
  store: Store;
  reader: FeedReader;
  intake: Intake;
}

// 503 and not 429, because Alertmanager retries no 4xx.
const unavailable = (why: string): Reply =>
  textReply(503, `${why}; try again later`, { 'retry-after': '60' });

/** POST /hooks/PATH. */
export class Hooks {
  private heldBytes = 0;

  constructor(private readonly parts: HooksParts) {}

  async receive(path: string, request: IncomingMessage): Promise<Reply> {
    const listeners = [...this.parts.config().feeds.values()].filter(
      ({ settings }) => settings.hook?.path === path,
    );
    if (listeners.length === 0) return textReply(404, 'No feed has a hook with this path');
    if (request.method !== 'POST') return textReply(405, 'Use POST', { allow: 'POST' });
    const body = await this.readBody(request);
    if (!Buffer.isBuffer(body)) return body;

    const feeds = listeners.filter(
      ({ settings: { hook } }) => hook && isProved(SENDERS[hook.from], hook.secret, request.headers, body),
    );
    if (feeds.length === 0) {
      this.parts.log.debug(`Refused a webhook for ${path} from ${request.socket.remoteAddress}: bad proof`);
      return textReply(
        401,
        `The proof is missing or wrong. Send ${SENDERS[listeners[0]?.settings.hook?.from ?? 'text'].expected}`,
      );
    }
    try {
      return await this.accept(feeds, request, body);
    } catch (error) {
      if (error instanceof StorageError) return unavailable('The database cannot be written');
      if (!(error instanceof ParseError)) throw error;
      this.parts.log.warn(`Refused a webhook for ${path}: ${error.message}`);
      return textReply(400, error.message);
    }
  }

  private async accept(feeds: Feed[], { headers }: IncomingMessage, bytes: Buffer): Promise<Reply> {
    const { config, store, reader, intake, log } = this.parts;
    if (feeds.some(({ place }) => store.outbox.holdsAtLeast(place, config().limits.backlog))) {
      return unavailable('The backlog is full (limits.backlog)');
    }
    const header = (names: string[]): string | undefined =>
      names.map((name) => headers[name]?.toString()).find(Boolean);
    const document = { bytes, contentType: headers['content-type'], event: header(EVENT_HEADERS) ?? '' };
    const arrivals = [];
    for (const feed of feeds) {
      const { batch } = await reader.process(feed, document);
      for (const warning of batch?.warnings ?? []) log.warn(`${describeFeed(feed)}: ${warning}`);
      arrivals.push({ feed, posts: batch?.candidates ?? [] });
    }
    const queued = await intake.notify(arrivals, header(DELIVERY_HEADERS));
    return { status: 202, type: 'application/json', body: `${JSON.stringify({ queued })}\n` };
  }

  private readBody(request: IncomingMessage): Promise<Buffer | Reply> {
    const { size: limit } = this.parts.config().limits;
    const tooLarge = textReply(413, `The body is larger than limits.size (${byteSize(limit)})`);
    return new Promise((resolve) => {
      const chunks: Buffer[] = [];
      let size = 0;
      const finish = (result: Buffer | Reply): void => {
        this.heldBytes -= size;
        size = chunks.length = 0;
        request.off('data', take).resume();
        resolve(result);
      };
      const take = (chunk: Buffer): void => {
        chunks.push(chunk);
        size += chunk.length;
        this.heldBytes += chunk.length;
        if (size > limit) finish(tooLarge);
        else if (size > 64 * 1024 && this.heldBytes > limit * BODIES_IN_MEMORY)
          finish(unavailable('Too much is arriving at once'));
      };
      request.on('data', take).on('close', () => finish(textReply(400, 'The body was cut off')));
      request.on('end', () => finish(Buffer.concat(chunks)));
      if (Number(request.headers['content-length']) > limit) finish(tooLarge);
    });
  }
}
