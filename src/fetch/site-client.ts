import type { CookieJar } from 'tough-cookie';
import type { TlsFiles } from '../config/config.js';
import type { HttpClient, Request } from './http.js';
import type { HostLimiter } from './host-limiter.js';
import { refreshTarget } from './refresh.js';
import type { Response } from './response.js';

const MOST_REDIRECTS = 10;

/** What a feed may use on the host that the config names for it, and nowhere else. */
export interface ConfiguredSite {
  url: URL;
  trusted: boolean;
  headers?: Record<string, string>;
  tls?: TlsFiles;
}

export interface FinalResponse {
  response: Response;
  url: URL;
  /** The end of the permanent redirects that the chain began with. */
  movedTo?: string;
}

function isSameSite(url: URL, site: URL): boolean {
  const isUpgrade = site.protocol === 'http:' && url.protocol === 'https:' && !site.port && !url.port;
  return url.origin === site.origin || (isUpgrade && url.hostname === site.hostname);
}

function withoutCredentials(url: URL): URL {
  return url.username || url.password ? Object.assign(new URL(url), { username: '', password: '' }) : url;
}

function credentialsOf({ url, headers }: ConfiguredSite): Record<string, string> {
  const login =
    url.username && Buffer.from(unescape(`${url.username}:${url.password}`), 'latin1').toString('base64');
  const own = Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]);
  return { ...(login && { authorization: `Basic ${login}` }), ...Object.fromEntries(own) };
}

/** Requests on behalf of a feed: within each host's limits, and with trust and credentials decided anew for each hop. */
export class SiteClient {
  constructor(
    private readonly http: HttpClient,
    private readonly limiter: HostLimiter,
  ) {}

  request(
    target: URL,
    site: ConfiguredSite | undefined,
    request: Pick<Request, 'method' | 'headers' | 'body' | 'limits'>,
  ): Promise<Response> {
    const url = withoutCredentials(target);
    const ownSite = site && isSameSite(url, site.url) ? site : undefined;
    const headers = { ...request.headers, ...(ownSite && credentialsOf(ownSite)) };
    if (request.headers?.cookie && headers.cookie !== request.headers.cookie)
      headers.cookie += `; ${request.headers.cookie}`;
    const trusted = site?.trusted === true && url.hostname === site.url.hostname;
    return this.limiter.visit(url, () =>
      this.http.send({ ...request, url, headers, trusted, tls: ownSite?.tls }),
    );
  }

  /** GET, or POST if there is a body, through redirects. Cookies last as long as the chain. */
  async get(
    start: URL,
    site: ConfiguredSite | undefined,
    request: Pick<Request, 'headers' | 'body' | 'limits'>,
  ): Promise<FinalResponse> {
    let url = withoutCredentials(start);
    let jar: CookieJar | undefined;
    let movedTo: string | undefined;
    let isPermanent = true;
    let { body } = request;
    for (let hop = 0; hop <= MOST_REDIRECTS; hop++) {
      const cookie = jar?.getCookieStringSync(url.href);
      const response = await this.request(url, site, {
        ...request,
        body,
        method: body ? 'POST' : 'GET',
        headers: { ...request.headers, ...(cookie && { cookie }) },
      });
      const target = response.redirectTarget(url) ?? refreshTarget(response, url);
      if (!target)
        return { response, url, movedTo: movedTo === withoutCredentials(start).href ? undefined : movedTo };
      for (const line of response.headers['set-cookie'] ?? []) {
        jar ??= new (await import('tough-cookie')).CookieJar();
        jar.setCookieSync(line, url.href, { ignoreError: true });
      }
      url = withoutCredentials(target);
      // A query that has moved is still a query, but it may hold a secret.
      const hasMoved = response.isPermanentRedirect || response.status === 307;
      if (!hasMoved || !isSameSite(url, start)) body = undefined;
      isPermanent &&= response.isPermanentRedirect;
      if (isPermanent) movedTo = url.href;
    }
    throw new Error(`more than ${MOST_REDIRECTS} redirects in a row`);
  }
}
