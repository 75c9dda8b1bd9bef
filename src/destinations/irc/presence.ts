import type { IrcMessage } from 'irc-framework';
import type { Clock, Timer } from '../../runtime/clock.js';
import { MINUTE, SECOND } from '../../text/units.js';
import type { Session } from './session.js';

/** For this long, a nick that was seen or listed counts as online. */
const ONLINE_FOR = 5 * MINUTE;
/** Lets the nicks gather that are asked for one after another. */
const GATHERING_TIME = SECOND / 10;
const LONGEST_LIST = 400;
const MOST_REMEMBERED = 10_000;
/** For a server whose MONITOR names no limit. */
const MOST_MONITORED = 1000;

const MONITOR_ONLINE = '730';
const MONITOR_FULL = '734';

/**
 * Knows which nicks are online, so that a line for somebody who is away costs no turn. One ISON asks about many nicks,
 * and only when the connection has nothing else to send. With MONITOR, the server then says when one comes back.
 */
export class Presence {
  /** In steady time. Here and below, nicks are in lower case. */
  private readonly seenAt = new Map<string, number>();
  private readonly unasked = new Set<string>();
  private readonly monitored = new Set<string>();
  /** For each nick that is waited for, what to call when it is online, by a key that tells the callers apart. */
  private readonly waiters = new Map<string, Map<string, () => void>>();
  private readonly timer: Timer;
  private isAsking = false;

  constructor(
    private readonly session: Session,
    private readonly clock: Clock,
  ) {
    this.timer = session.timer();
    session.on('message', (message) => this.note(message));
  }

  /** Whether an answer is still to come. */
  get isLooking(): boolean {
    return this.isAsking || this.unasked.size > 0;
  }

  isOnline(nick: string): boolean {
    return this.clock.steady() - (this.seenAt.get(this.session.lowerCase(nick)) ?? -Infinity) < ONLINE_FOR;
  }

  /** Finds out whether a nick is online. Without MONITOR, a later return shows only if the caller asks again. */
  lookFor(given: string, key: string, onOnline: () => void): void {
    const nick = this.session.lowerCase(given);
    this.waiters.set(nick, (this.waiters.get(nick) ?? new Map<string, () => void>()).set(key, onOnline));
    if (!this.monitored.has(nick)) this.unasked.add(nick);
    if (!this.timer.isSet) this.timer.set(GATHERING_TIME, () => void this.ask());
  }

  noteGone(nick: string): void {
    this.seenAt.delete(this.session.lowerCase(nick));
  }

  private async ask(): Promise<void> {
    const { session, clock } = this;
    if (this.isAsking || this.unasked.size === 0) return;
    const wait = session.readyAt() - clock.steady();
    // A little after the pace allows it, so that any line that waits goes first.
    if (wait > 0) return this.timer.set(Math.min(wait, SECOND) + GATHERING_TIME, () => void this.ask());
    const nicks = this.takeUnasked();
    this.isAsking = true;
    session.takeTurn();
    const replies = await session.ask([`ISON :${nicks.join(' ')}`]);
    this.isAsking = false;
    if (!replies) return;
    // A server without ISON leaves it to the line itself to find out.
    const online = replies.find(({ command }) => command === '303')?.params[1]?.split(' ') ?? nicks;
    for (const nick of online.filter(Boolean)) this.noteOnline(nick);
    this.monitor(nicks.filter((nick) => !this.isOnline(nick)));
    this.timer.set(GATHERING_TIME, () => void this.ask());
  }

  /** The latest first, since those who have waited long are likely to be away still. */
  private takeUnasked(): string[] {
    const nicks: string[] = [];
    let length = 0;
    for (const nick of [...this.unasked].reverse()) {
      if (nicks.length > 0 && (length += Buffer.byteLength(nick) + 1) > LONGEST_LIST) break;
      nicks.push(nick);
      this.unasked.delete(nick);
    }
    return nicks;
  }

  private monitor(nicks: string[]): void {
    const offer = this.session.isupport('MONITOR');
    const room = offer === undefined ? 0 : (Number(offer) || MOST_MONITORED) - this.monitored.size;
    const added = nicks.slice(0, Math.max(room, 0));
    for (const nick of added) this.monitored.add(nick);
    if (added.length > 0) this.session.write(`MONITOR + ${added.join(',')}`);
  }

  private note({ command, params, nick, ident }: IrcMessage): void {
    const listed = (index: number): string[] =>
      (params[index] ?? '').split(',').map((mask) => mask.replace(/!.*/, ''));
    if (command === MONITOR_ONLINE) listed(1).forEach((each) => this.noteOnline(each));
    if (command === MONITOR_FULL)
      listed(2).forEach((each) => this.monitored.delete(this.session.lowerCase(each)));
    if (!ident) return;
    if (command === 'QUIT' || command === 'NICK') this.noteGone(nick);
    if (command !== 'QUIT') this.noteOnline((command === 'NICK' && params[0]) || nick);
  }

  private noteOnline(given: string): void {
    const nick = this.session.lowerCase(given);
    if (this.seenAt.size >= MOST_REMEMBERED) this.seenAt.clear();
    this.seenAt.set(nick, this.clock.steady());
    this.unasked.delete(nick);
    if (this.monitored.delete(nick))
      this.session.inTurn(() => this.monitored.has(nick) || this.session.write(`MONITOR - ${nick}`));
    const waiters = this.waiters.get(nick);
    this.waiters.delete(nick);
    for (const onOnline of waiters?.values() ?? []) onOnline();
  }
}
