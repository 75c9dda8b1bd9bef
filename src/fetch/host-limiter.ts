import { type Clock, sleep } from '../runtime/clock.js';
import type { Cooldowns } from '../store/cooldowns.js';
import { isLoopback } from '../text/links.js';
import { SECOND } from '../text/units.js';
import { duration } from '../text/wording.js';
import type { Response } from './response.js';

export const REQUESTS_AT_ONCE = 2;
const LEAST_GAP = SECOND;

/** The host asked us to stay away. `refusal` is set if it said so to this very request. */
export class HostCoolingDown extends Error {
  constructor(
    readonly remaining: number,
    readonly refusal?: string,
  ) {
    super(
      `${refusal ? `${refusal}; ` : ''}the host asked us to wait (Retry-After), ${duration(remaining)} more`,
    );
  }
}

interface Host {
  running: number;
  nextStart: number;
  waiting: (() => void)[];
}

/** Limits the requests to each host: few at once, a gap between them, and none while its Retry-After lasts. */
export class HostLimiter {
  private readonly hosts = new Map<string, Host>();

  constructor(
    private readonly clock: Clock,
    private readonly cooldowns: Cooldowns,
  ) {}

  async visit(url: URL, request: () => Promise<Response>): Promise<Response> {
    this.assertWelcome(url);
    const response = await (isLoopback(url.hostname) ? request() : this.inTurn(url, request));
    const wait = response.status >= 400 ? response.retryAfter(this.clock.now()) : undefined;
    if (!wait) return response;
    this.cooldowns.start(url.host, wait);
    throw new HostCoolingDown(wait, response.statusLine);
  }

  private assertWelcome(url: URL): void {
    const remaining = this.cooldowns.remaining(url.host);
    if (remaining > 0) throw new HostCoolingDown(remaining);
  }

  private async inTurn(url: URL, request: () => Promise<Response>): Promise<Response> {
    const host = this.hosts.get(url.hostname) ?? { running: 0, nextStart: 0, waiting: [] };
    this.hosts.set(url.hostname, host);
    if (host.running < REQUESTS_AT_ONCE) host.running++;
    else await new Promise<void>((resolve) => host.waiting.push(resolve));
    try {
      while (host.nextStart > this.clock.steady())
        await sleep(this.clock, host.nextStart - this.clock.steady());
      this.assertWelcome(url);
      host.nextStart = this.clock.steady() + LEAST_GAP;
      return await request();
    } finally {
      // The next in line takes over this slot, so that a new request cannot jump the queue.
      const next = host.waiting.shift();
      if (next) next();
      else host.running--;
    }
  }
}
