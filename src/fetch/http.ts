import http from 'node:http';
import https from 'node:https';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { promisify } from 'node:util';
import { getProxyForUrl } from 'proxy-from-env';
import type { TlsFiles } from '../config/config.js';
import type { RequestBody } from '../config/schema/values.js';
import { VERSION } from '../runtime/about.js';
import type { Clock } from '../runtime/clock.js';
import { codeOf } from '../runtime/errors.js';
import { digestOf } from '../runtime/hash.js';
import { isLoopback } from '../text/links.js';
import { SECOND } from '../text/units.js';
import { duration } from '../text/wording.js';
import { ForbiddenAddress, isPrivateAddress, publicLookup } from './address-guard.js';
import { decompress, TooLarge } from './decompress.js';
import { explainNetworkFault } from './network-faults.js';
import { Response } from './response.js';

export interface Request {
  url: URL;
  method?: string;
  /** By lower-case name. */
  headers?: Record<string, string>;
  json?: unknown;
  /** Instead of `json`. */
  body?: RequestBody;
  tls?: TlsFiles;
  /** Only a host that the config names may be a private address. */
  trusted: boolean;
  limits: { time: number; size: number };
}

const USUAL_HEADERS = {
  'user-agent': `feedcrier/${VERSION} (feed reader for IRC)`,
  accept: '*/*',
  'accept-encoding': 'gzip, deflate, br',
};
const POOLING = { keepAlive: true, timeout: 4 * SECOND, autoSelectFamilyAttemptTimeout: 2 * SECOND };

const keyOfTls = (tls: TlsFiles | undefined): string => (tls ? digestOf(JSON.stringify(tls)) : '');

/** Sends single HTTP requests, within limits of time and size. It follows no redirect. */
export class HttpClient {
  /**
   * One pool for each protocol, set of certificates and level of trust, so that an untrusted request never
   * reuses a connection that skipped the address check.
   */
  private readonly agents = new Map<string, http.Agent>();
  private readonly secureContexts = new Map<string, SecureContext>();
  private readonly running = new Set<http.ClientRequest>();
  private readonly usesProxy = Object.keys(process.env).some((name) => /^(?:https?|all)_proxy$/i.test(name));
  private closed = false;

  constructor(private readonly clock: Clock) {}

  async send(request: Request): Promise<Response> {
    const { url, trusted, limits } = request;
    if (!/^https?:$/.test(url.protocol))
      throw new Error(`refused to follow a ${url.protocol} URL; only HTTP(S) is allowed`);
    if (!trusted && isPrivateAddress(url.hostname.replace(/^\[|\]$/g, '')))
      throw new ForbiddenAddress(url.hostname);
    const proxy = this.usesProxy && !isLoopback(url.hostname) && getProxyForUrl(url.href);
    const agent = proxy ? await proxyAgent(proxy, request) : this.directAgent(request);
    const { status, headers, body, isWhole } = await this.exchange(request, agent);
    return new Response(
      status,
      headers,
      await decompress(body, headers['content-encoding'] ?? '', limits.size),
      isWhole,
    );
  }

  close(): void {
    this.closed = true;
    for (const request of this.running) request.destroy(new Error('the bot is stopping'));
    for (const agent of this.agents.values()) agent.destroy();
  }

  private directAgent({ url, trusted, tls }: Request): http.Agent {
    const key = `${url.protocol} ${trusted} ${keyOfTls(tls)}`;
    const { Agent } = url.protocol === 'https:' ? https : http;
    const agent =
      this.agents.get(key) ?? new Agent({ ...POOLING, ...(!trusted && { lookup: publicLookup }) });
    this.agents.set(key, agent);
    return agent;
  }

  /** Cached, since Node.js would otherwise build a TLS context for each connection. */
  private secureContextOf(tls: TlsFiles | undefined): SecureContext {
    const key = keyOfTls(tls);
    const context =
      this.secureContexts.get(key) ??
      createSecureContext({ ...tls, ca: tls?.ca && [...rootCertificates, tls.ca] });
    this.secureContexts.set(key, context);
    return context;
  }

  private exchange(request: Request, agent: http.Agent): Promise<Response> {
    const { url, method, json, tls, limits } = request;
    const body =
      json === undefined ? request.body : { text: JSON.stringify(json), contentType: 'application/json' };
    const headers = {
      ...USUAL_HEADERS,
      ...(body && { 'content-type': body.contentType }),
      ...request.headers,
    };
    // Real servers send headers that the strict parser refuses.
    const options = {
      method,
      headers,
      agent,
      secureContext: url.protocol === 'https:' ? this.secureContextOf(tls) : undefined,
      insecureHTTPParser: true,
      maxHeaderSize: 128 * 1024,
    };
    return new Promise((resolve, reject) => {
      if (this.closed) throw new Error('the bot is stopping');
      const outgoing = (url.protocol === 'https:' ? https : http).request(url, options);
      let answered = false;
      const finish = (): void => {
        cancel();
        this.running.delete(outgoing);
      };
      const fail = (error: Error): void => {
        finish();
        reject(error);
        outgoing.destroy();
      };
      const cancel = this.clock.after(limits.time, () =>
        fail(new Error(`timed out: no complete answer within limits.time (${duration(limits.time)})`)),
      );
      this.running.add(outgoing);
      outgoing.on('error', (error) => {
        // Once the headers have come, a broken connection is reported as `isWhole: false` instead.
        if (answered || !this.running.has(outgoing)) return;
        const wasStale = outgoing.reusedSocket && codeOf(error) === 'ECONNRESET' && json === undefined;
        if (!wasStale) return fail(new Error(explainNetworkFault(error), { cause: error }));
        finish();
        resolve(this.exchange(request, agent));
      });
      outgoing.on('response', (incoming) => {
        answered = true;
        const chunks: Buffer[] = [];
        let size = 0;
        incoming.on('data', (chunk: Buffer) => {
          chunks.push(chunk);
          if ((size += chunk.length) > limits.size) fail(new TooLarge(limits.size));
        });
        incoming.on('close', () => {
          finish();
          resolve(
            new Response(
              incoming.statusCode ?? 0,
              incoming.headers,
              Buffer.concat(chunks),
              incoming.complete,
            ),
          );
        });
      });
      outgoing.end(body?.text);
    });
  }
}

async function proxyAgent(proxy: string, { url, trusted }: Request): Promise<http.Agent> {
  if (!trusted) {
    // The proxy connects, so we can only check our own lookup of the name. A name that only the proxy knows passes.
    const refusal: unknown = await promisify(publicLookup)(url.hostname, { all: true }).catch(
      (error: unknown) => error,
    );
    if (refusal instanceof ForbiddenAddress) throw refusal;
  }
  return url.protocol === 'https:'
    ? new (await import('https-proxy-agent')).HttpsProxyAgent(proxy)
    : new (await import('http-proxy-agent')).HttpProxyAgent(proxy);
}
