import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import { keyOf } from '../runtime/hash.js';
import type { Log } from '../runtime/log.js';
import { Turns } from '../runtime/turns.js';
import type { LinkMemory } from '../store/link-memory.js';
import { MINUTE, SECOND } from '../text/units.js';
import type { HttpClient } from './http.js';

const LIMITS = { time: 4 * SECOND, size: 64 * 1024 };
const REST_AFTER_FAILURE = MINUTE;

const SHORT_LINK = /^https?:\/\/[\w.:[\]-]+\/[!#-;=?-~]{1,200}$/i;

/** Asks a shortener, one link at a time. Whatever goes wrong, the long link is still good. */
export class Shortener {
  private restingUntil = 0;
  private readonly turns = new Turns<'request'>();

  constructor(
    private readonly http: HttpClient,
    private readonly memory: LinkMemory,
    private readonly clock: Clock,
    private readonly log: Log,
  ) {}

  /** Gives the long link if there is no short one. After `deadline`, in steady time, it goes by memory alone. */
  shorten(template: string, url: string, deadline: number): Promise<string> {
    const kind = `short ${keyOf(template)}`;
    const ask = async (): Promise<string> => {
      const isOpen = this.clock.steady() < deadline && this.clock.steady() >= this.restingUntil;
      const known = this.memory.get(kind, url);
      const answer = known ?? (isOpen ? await this.request(template, url) : undefined);
      if (answer && !known) this.memory.set(kind, url, answer);
      return answer ?? url;
    };
    return this.turns.take(['request'], ask).catch(() => url);
  }

  private async request(template: string, url: string): Promise<string | undefined> {
    try {
      const address = new URL(template.replaceAll('{url}', encodeURIComponent(url)));
      const response = await this.http.send({
        url: address,
        headers: { accept: 'text/plain' },
        trusted: true,
        limits: LIMITS,
      });
      // The service will never take this link.
      if (response.status === 400) return url;
      const answer = response.body.toString().trim();
      if (response.isSuccess && response.isWhole && SHORT_LINK.test(answer)) return answer;
      throw new Error(response.isSuccess ? 'its answer is not a URL' : response.statusLine);
    } catch (error) {
      this.restingUntil = this.clock.steady() + REST_AFTER_FAILURE;
      return void this.log.warn(
        `Posting long links for a minute, because the shortener failed: ${messageOf(error)}`,
      );
    }
  }
}
