import { type DestinationSettings, RICH_SERVICES, type services } from '../../config/schema/global-schema.js';
import {
  type Destination,
  type DestinationEvents,
  type DestinationState,
  type Failure,
  type SendResult,
  SENT,
} from '../../deliver/destination.js';
import type { HttpClient } from '../../fetch/http.js';
import type { Response } from '../../fetch/response.js';
import { backOff, type Clock, Timer } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import { digestOf } from '../../runtime/hash.js';
import type { Cooldowns } from '../../store/cooldowns.js';
import type { FeedContent, Line } from '../../deliver/line.js';
import { DAY, MINUTE, SECOND } from '../../text/units.js';
import { duration } from '../../text/wording.js';
import { discord } from './discord.js';
import { matrix } from './matrix.js';
import { ntfy } from './ntfy.js';
import { readRefusal, type Refusal } from './refusal.js';
import { type ChatLine, chatLineOf, leavingRoom, type Service } from './service.js';
import { slack } from './slack.js';
import { teams } from './teams.js';
import { telegram } from './telegram.js';
import { fitsText } from './text.js';
import { webhook } from './webhook.js';

type Kind = keyof typeof services;

const SERVICES: { [K in Kind]: Service<NonNullable<DestinationSettings[K]>> } = {
  discord,
  slack,
  matrix,
  telegram,
  ntfy,
  teams,
  webhook,
};

const LIMITS = { time: 20 * SECOND, size: 2 ** 20 };
/** Fewer answers of "too busy" in a row, with shorter waits than this, are part of a service's ordinary pace. */
const BUSY_RUN = 3;
const LONG_WAIT = MINUTE;

interface Answer {
  response: Response;
  refusal?: Refusal;
}

interface Parts {
  clock: Clock;
  http: HttpClient;
  cooldowns: Cooldowns;
  events: DestinationEvents;
}

/** Posts to one chat service over HTTP. */
export class ChatService implements Destination {
  private readonly kind: Kind;
  private readonly service: Service<unknown>;
  /** A wait belongs to the address and token that were told to wait. */
  private readonly cooldownKey: string;
  private readonly cooldownTimer: Timer;
  private nextAt = 0;
  private failuresInARow = 0;
  /** Set while the service is down. */
  private problem: string | undefined;
  private isGone = false;

  constructor(
    private readonly name: string,
    private readonly settings: DestinationSettings,
    private readonly parts: Parts,
  ) {
    this.kind = (Object.keys(SERVICES) as Kind[]).find((kind) => settings[kind]) ?? 'webhook';
    this.service = SERVICES[this.kind];
    this.cooldownKey = digestOf(JSON.stringify(settings[this.kind]));
    this.cooldownTimer = new Timer(parts.clock);
  }

  start(): void {
    if (this.parts.cooldowns.remaining(this.cooldownKey) >= LONG_WAIT)
      this.problem = 'too busy before the restart';
    this.wakeAfterCooldown();
  }

  async stop(): Promise<void> {
    this.cooldownTimer.clear();
  }

  state(): DestinationState {
    return { up: !this.problem, text: this.obstacle() ?? this.problem ?? `posting to ${this.kind}` };
  }

  obstacle(): string | undefined {
    if (this.isGone) return this.problem;
    const wait = this.parts.cooldowns.remaining(this.cooldownKey);
    return this.problem && wait > 0 ? `${this.problem}; the next try is in ${duration(wait)}` : undefined;
  }

  readyAt(): number {
    const wait = this.parts.cooldowns.remaining(this.cooldownKey);
    return wait > 0 ? Math.max(this.nextAt, this.parts.clock.steady() + wait) : this.nextAt;
  }

  fitsOneMessage(parts: FeedContent[]): boolean {
    return fitsText(
      parts.map(({ message }) => message),
      leavingRoom(this.service.text, parts),
    );
  }

  async send(_channel: string, line: Line): Promise<SendResult> {
    const { clock } = this.parts;
    if (line.kind === 'topic') return { status: 'never', reason: `${this.kind} has no topic` };
    try {
      const rich = chatLineOf(line, this.service.text);
      const plain = { ...rich, rich: undefined };
      const isRich = rich.rich && !this.settings.plain && RICH_SERVICES.includes(this.kind);
      const answer = await this.post(isRich ? rich : plain);
      const blames = answer.refusal?.blames;
      const mayDislikeForm = isRich && (blames === 'message' || blames === 'request');
      return this.judge(mayDislikeForm ? await this.post(plain) : answer);
    } catch (error) {
      return this.goDown('lost', messageOf(error));
    } finally {
      this.nextAt = clock.steady() + (this.settings.pace ?? this.service.pace);
    }
  }

  private async post(line: ChatLine): Promise<Answer> {
    let refusal: Refusal | undefined;
    const response = await this.service.post(this.settings[this.kind], line, async (request) => {
      const answer = await this.parts.http.send({
        method: 'POST',
        ...request,
        trusted: true,
        limits: LIMITS,
      });
      refusal = answer.isSuccess ? undefined : readRefusal(answer, request.url, this.service);
      return answer;
    });
    return { response, refusal };
  }

  private judge({ response, refusal }: Answer): SendResult {
    this.problem = undefined;
    this.failuresInARow = response.isSuccess ? 0 : this.failuresInARow + 1;
    if (!refusal) return SENT;
    const { blames, words, cure = `Check destinations.${this.name}` } = refusal;
    const askedWait = this.askedWait(response);
    if (blames === 'load' || askedWait !== undefined) return this.coolDown(refusal, askedWait);
    if (blames === 'message') return { status: 'never', reason: words };
    if (blames === 'server') return this.goDown('lost', words);

    const reason = `${words}. ${cure}`;
    if (this.service.final?.includes(response.status)) return this.giveUp(reason);
    if (blames === 'chat') return this.goDown('closed', reason);
    // One bad request between good ones is no outage.
    return this.failuresInARow > 1
      ? this.goDown('rejected', reason)
      : { status: 'retry', why: 'rejected', reason: words };
  }

  private askedWait(response: Response): number | undefined {
    const waits = [response.retryAfter(this.parts.clock.now()), this.service.retryAfter?.(response)];
    return waits.find((wait) => wait !== undefined && wait >= 0);
  }

  private coolDown({ words }: Refusal, askedWait: number | undefined): SendResult {
    const wait = Math.min(
      Math.max(askedWait ?? backOff(this.failuresInARow, 5 * SECOND, 5 * MINUTE), 100),
      DAY,
    );
    this.parts.cooldowns.start(this.cooldownKey, wait);
    this.wakeAfterCooldown();
    if (wait < LONG_WAIT && this.failuresInARow < BUSY_RUN)
      return { status: 'retry', why: 'busy', reason: words };
    this.problem = words;
    const reason = `${words}; the next try is in ${duration(wait)}`;
    return { status: 'retry', why: wait < LONG_WAIT ? 'busy' : 'closed', reason };
  }

  private wakeAfterCooldown(): void {
    const wait = this.parts.cooldowns.remaining(this.cooldownKey);
    if (wait > 0) this.cooldownTimer.set(wait, () => this.wakeAfterCooldown());
    else this.parts.events.changed();
  }

  private goDown(why: Failure, reason: string): SendResult {
    this.problem = reason;
    return { status: 'retry', why, reason };
  }

  private giveUp(reason: string): SendResult {
    this.problem = reason;
    this.isGone = true;
    this.parts.events.alert({
      kind: 'service gone',
      subject: this.name,
      text: `Stopped posting to ${this.name}: ${reason}`,
      cure: 'Its entries are kept until that changes',
    });
    return { status: 'later' };
  }
}
