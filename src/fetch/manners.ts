import { type Clock, SECOND, sleep } from '../clock.js';
import { isLoopback } from '../links.js';
import type { StateTable } from '../store/state.js';
import { duration } from '../wording.js';
import type { Response } from './response.js';

export const REQUESTS_AT_ONCE = 2;
const LEAST_GAP = SECOND;

/** The host asked us to stay away. `cause` is set if it said so to this very request. */
export class HostOnHold extends Error {
  constructor(
    readonly until: number,
    now: number,
    readonly refusal?: string,
  ) {
    super(
      `${refusal ? `${refusal}; ` : ''}the host asked us to wait (Retry-After), ${duration(until - now)} more`,
    );
  }
}

interface Host {
  running: number;
  nextStart: number;
  waiting: (() => void)[];
}

/** What each host may expect of us: few requests at once, a gap between them, and silence when it asks. */
export class Manners {
  private readonly hosts = new Map<string, Host>();

  constructor(
    private readonly clock: Clock,
    private readonly holds: StateTable<{ until: number }>,
  ) {}

  async visit(url: URL, request: () => Promise<Response>): Promise<Response> {
    this.assertWelcome(url);
    const response = await (isLoopback(url.hostname) ? request() : this.inTurn(url, request));
    const now = this.clock.now();
    const wait = response.status >= 400 ? response.retryAfter(now) : undefined;
    if (!wait) return response;
    this.holds.set(url.host, { until: now + wait });
    throw new HostOnHold(now + wait, now, response.statusLine);
  }

  private assertWelcome(url: URL): void {
    const until = this.holds.get(url.host)?.until ?? 0;
    if (until > this.clock.now()) throw new HostOnHold(until, this.clock.now());
  }

  private async inTurn(url: URL, request: () => Promise<Response>): Promise<Response> {
    const host = this.hosts.get(url.hostname) ?? { running: 0, nextStart: 0, waiting: [] };
    this.hosts.set(url.hostname, host);
    if (host.running < REQUESTS_AT_ONCE) host.running++;
    else await new Promise<void>((resolve) => host.waiting.push(resolve));
    try {
      while (host.nextStart > this.clock.now()) await sleep(this.clock, host.nextStart - this.clock.now());
      this.assertWelcome(url);
      host.nextStart = this.clock.now() + LEAST_GAP;
      return await request();
    } finally {
      // The place is handed straight on, so that nobody can slip in between.
      const next = host.waiting.shift();
      if (next) next();
      else host.running--;
    }
  }
}
