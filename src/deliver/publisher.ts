import type { Alerts } from '../alerts/alerts.js';
import type { Config } from '../config/config.js';
import type { HttpClient } from '../fetch/http.js';
import type { Response } from '../fetch/response.js';
import { backOff, type Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { Loop } from '../runtime/loop.js';
import { RateLimit } from '../runtime/rate-limit.js';
import type { Publication } from '../store/publications.js';
import type { StateTable } from '../store/state.js';
import type { Store } from '../store/store.js';
import { HOUR, MINUTE, SECOND } from '../text/units.js';
import {
  askedWait,
  createFile,
  describeRefusal,
  exceedsQuota,
  type NewFile,
  saysFileExists,
} from './github.js';

const COLUMNS = ['feed', 'title', 'long_url', 'short_url'];
const FAILURES_BEFORE_ALERT = 3;
/** With the burst, this stays under GitHub's 500 creations an hour. */
const SUSTAINED_GAP = 8 * SECOND;
const BURST = 40;

/** The last file of a channel: the second in its name, and whether a request for it may have gone through. */
interface Attempt {
  batch: string;
  second: number;
  mayExist: boolean;
}

export interface PublisherParts {
  clock: Clock;
  config: () => Config;
  log: Log;
  store: Store;
  http: HttpClient;
  alerts: Alerts;
  onError(error: unknown): void;
}

function toCsv(rows: string[][]): string {
  const cell = (text: string): string => {
    // A spreadsheet would run a cell that starts like a formula.
    const inert = /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
    return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
  };
  return rows.map((row) => `${row.map(cell).join(',')}\n`).join('');
}

/** Archives each posted batch on GitHub, one file at a time, apart from posting. */
export class Publisher {
  private readonly attempts: StateTable<Attempt>;
  private readonly loop: Loop;
  private readonly allowance: RateLimit;
  private failures = 0;
  private limitsInARow = 0;
  /** In steady time. A new post does not cut this wait short. */
  private notBefore = 0;
  private stopped = false;

  constructor(private readonly parts: PublisherParts) {
    this.attempts = parts.store.state('publication');
    this.loop = new Loop(parts, () => this.step());
    this.allowance = new RateLimit(parts.clock, BURST, SUSTAINED_GAP);
  }

  wake(): void {
    if (this.parts.config().github?.token) this.loop.wake();
  }

  /** Publishes what is ready, up to the first failure. */
  async flush(): Promise<void> {
    this.stop();
    await this.loop.rested();
    while (this.failures === 0 && (await this.publishNext()) === 0);
  }

  stop(): void {
    this.stopped = true;
    this.loop.stop();
  }

  private async step(): Promise<number> {
    const { clock } = this.parts;
    if (this.notBefore <= clock.steady()) {
      const wait = await this.publishNext();
      if (wait === undefined) return Infinity;
      this.notBefore = clock.steady() + Math.max(wait, SECOND);
    }
    return this.notBefore - clock.steady();
  }

  /** Gives the time to wait before the next, or undefined if there was nothing to do. */
  private async publishNext(): Promise<number | undefined> {
    const { config, http, store } = this.parts;
    const { github } = config();
    const publication = github?.token ? store.publications.nextComplete() : undefined;
    if (!github || !publication) return undefined;
    if (!this.allowance.take()) return SUSTAINED_GAP;

    const { channel, postedAt } = publication;
    const batch = `${publication.feed} ${publication.batch}`;
    const last = this.attempts.get(channel);
    const attempt =
      last?.batch === batch
        ? last
        : {
            batch,
            second: Math.max(Math.floor(postedAt / SECOND), (last?.second ?? 0) + 1),
            mayExist: false,
          };
    this.attempts.set(channel, { ...attempt, mayExist: true });
    store.durably(() => this.attempts.save());

    const file = this.fileOf(publication, attempt.second);
    const response = await createFile(http, github, file, config().limits.fetch).catch(messageOf);
    if (typeof response === 'string') return this.failed(response);
    const exists = saysFileExists(response);
    if (response.isSuccess || (exists && attempt.mayExist)) {
      store.transaction(() => store.publications.remove(publication));
      this.failures = this.limitsInARow = 0;
      return 0;
    }
    // This try surely made no file. If one exists, it is somebody else's, and ours takes the next name.
    if (response.status < 500)
      this.attempts.set(channel, { ...attempt, second: attempt.second + Number(exists) });
    const wait = this.failed(describeRefusal(response));
    return exceedsQuota(response) ? this.waitAfterLimit(response) : wait;
  }

  private waitAfterLimit(response: Response): number {
    const doubled = backOff(++this.limitsInARow, MINUTE, HOUR);
    return askedWait(response, this.parts.clock.now()) ?? doubled;
  }

  private fileOf(publication: Publication, second: number): NewFile {
    const stamp = new Date(second * SECOND)
      .toISOString()
      .replace(/^(\d+)-(\d+)-(\d+)T(\d+):(\d+):(\d+).*/, '$1/$2$3/$4$5$6');
    const rows = this.parts.store.publications.rowsOf(publication);
    return { path: `${publication.channel}/${stamp}.csv`, content: toCsv([COLUMNS, ...rows]) };
  }

  private failed(reason: string): number {
    const { alerts, log, config } = this.parts;
    const subject = config().github?.repository ?? '';
    const text = `Cannot publish to GitHub (${subject}): ${reason}`;
    if (++this.failures !== FAILURES_BEFORE_ALERT || this.stopped) log.warn(text);
    else
      alerts.raise({
        kind: 'publishing',
        subject,
        text,
        cure: 'Check publish.github and GITHUB_TOKEN; the posts are kept, and I keep trying',
      });
    return backOff(this.failures, 2 * SECOND, HOUR);
  }
}
