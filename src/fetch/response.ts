import { type IncomingHttpHeaders, STATUS_CODES } from 'node:http';
import { DAY, SECOND } from '../text/units.js';

/** An HTTP response, with helpers that interpret its status and headers. */
export class Response {
  constructor(
    readonly status: number,
    readonly headers: IncomingHttpHeaders,
    readonly body: Buffer,
    /** False if the connection ended in the middle of the body. */
    readonly isWhole: boolean,
  ) {}

  get isSuccess(): boolean {
    return this.status >= 200 && this.status < 300;
  }

  get isPermanentRedirect(): boolean {
    return this.status === 301 || this.status === 308;
  }

  /** Such as "HTTP 404 Not Found", with the standard phrase and not the one that the server sent. */
  get statusLine(): string {
    return `HTTP ${this.status} ${STATUS_CODES[this.status] ?? ''}`.trim();
  }

  redirectTarget(from: URL): URL | undefined {
    const { location } = this.headers;
    if (!location || ![301, 302, 303, 307, 308].includes(this.status)) return undefined;
    // Node.js reads header bytes as Latin-1, but servers send UTF-8.
    const escaped = location.replace(
      /[\x80-\xff]/g,
      (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
    );
    return URL.canParse(escaped, from.href) ? new URL(escaped, from) : undefined;
  }

  /** How long the server asks us to stay away, up to a day. */
  retryAfter(now: number): number | undefined {
    const value = this.headers['retry-after']?.trim() ?? '';
    const wait = /^\d+(?:\.\d+)?$/.test(value)
      ? Number(value) * SECOND
      : this.timeUntil(Date.parse(value), now);
    return wait >= 0 ? Math.min(wait, DAY) : undefined;
  }

  /**
   * The time until a moment that the server names. It goes by the Date header if there is one, as our clock
   * may be wrong.
   */
  timeUntil(moment: number, now: number): number {
    return moment - (Date.parse(this.headers.date ?? '') || now);
  }

  /** How long the server says that the content stays fresh. */
  get lifetime(): number | undefined {
    const control = this.headers['cache-control'] ?? '';
    const seconds = /no-cache|no-store/i.test(control) ? undefined : /\bmax-age="?(\d+)/i.exec(control)?.[1];
    return seconds ? Number(seconds) * SECOND : undefined;
  }

  /** The body as JSON fields; none if it is something else. */
  fields(): Record<string, unknown> {
    try {
      return { ...(JSON.parse(this.body.toString()) as object) };
    } catch {
      return {};
    }
  }
}
