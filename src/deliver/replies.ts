import type { Clock } from '../runtime/clock.js';
import { type Lane, LEVELS } from '../store/outbox.js';
import type { Message } from '../text/message.js';
import { MINUTE } from '../text/units.js';
import type { Destination } from './destination.js';

/** An answer that could not be sent for this long is of no use any more. */
const REPLY_LIFE = 2 * MINUTE;
const MOST_WAITING = 100;
/** After this many replies in a row to people without a role, a post gets a turn. An urgent one waits for one alone. */
const PUBLIC_REPLIES_IN_A_ROW = 5;

/** A line that is kept in memory alone: an answer to a command, or an `alert` that the database could not take. */
export interface Reply {
  to: string;
  message: Message;
  kind: 'public' | 'privileged' | 'alert';
  /** Called once, when the line has been accepted or given up. */
  onDone?(wasSent: boolean): void;
}

type WaitingReply = Reply & { since: number };

/** The replies that wait for one destination. They go before the lines of the outbox. */
export class Replies {
  private waiting: WaitingReply[] = [];
  private lastSentAt = -Infinity;
  private publicInARow = 0;
  private lastId = 0;

  constructor(
    private readonly destination: Destination,
    private readonly clock: Clock,
  ) {}

  /** How many more can wait before the oldest has to make room. */
  get room(): number {
    return MOST_WAITING - this.waiting.length;
  }

  add(reply: Reply): void {
    this.waiting.push({ ...reply, since: this.clock.steady() });
    if (this.room < 0) this.waiting.shift()?.onDone?.(false);
  }

  /** The reply to send now, if one should go before the lane that is `ready`. */
  next(ready: Lane | undefined): WaitingReply | undefined {
    for (const reply of this.waiting.filter((each) => this.hasExpired(each))) this.finish(reply, false);
    const publicMustYield =
      ready && this.publicInARow >= (ready.level <= LEVELS.urgent ? 1 : PUBLIC_REPLIES_IN_A_ROW);
    return this.waiting.find(
      ({ to, kind }) => !(publicMustYield && kind === 'public') && !this.destination.obstacle(to),
    );
  }

  async send(reply: WaitingReply): Promise<void> {
    const { to, message, kind } = reply;
    this.publicInARow = kind === 'public' ? this.publicInARow + 1 : 0;
    const { status } = await this.destination.send(to, {
      kind: 'reply',
      message,
      // Below zero, so that it is no stored line's.
      id: --this.lastId,
      level: LEVELS.alert,
      queuedAt: this.clock.now(),
    });
    if (status === 'later') return;
    this.lastSentAt = this.clock.steady();
    this.finish(reply, status === 'sent');
  }

  /** Call when a line of the outbox has had its turn. */
  yielded(): void {
    this.publicInARow = 0;
  }

  giveUpAll(): void {
    for (const reply of this.waiting) this.finish(reply, false);
  }

  /** Waiting behind other replies does not count, or the pace would cut the end off a long answer. */
  private hasExpired({ to, kind, since }: WaitingReply): boolean {
    const stuckSince = this.destination.obstacle(to) ? since : Math.max(since, this.lastSentAt);
    return kind !== 'alert' && this.clock.steady() - stuckSince > REPLY_LIFE;
  }

  private finish(reply: WaitingReply, wasSent: boolean): void {
    if (!this.waiting.includes(reply)) return;
    this.waiting = this.waiting.filter((other) => other !== reply);
    reply.onDone?.(wasSent);
  }
}
