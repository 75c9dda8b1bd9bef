import type { IrcMessage } from 'irc-framework';
import { personKey, type SendResult } from '../../deliver/destination.js';
import { type Clock, sleep } from '../../runtime/clock.js';
import type { Line } from '../../deliver/line.js';
import type { Message } from '../../text/message.js';
import { Presence } from './presence.js';
import type { Session } from './session.js';
import type { Speaker } from './speaker.js';
import { whois } from './whois.js';

const MOST_REMEMBERED = 5000;

/** The sender's account, if the server tells it along with the message. */
export function accountIn({ command, params, tags }: IrcMessage): string | undefined {
  const told = { JOIN: params[1], ACCOUNT: params[0] }[command] ?? tags.account;
  return told === '*' ? undefined : told;
}

/** Sends private messages, to the nick that a person's account was last seen with. */
export class People {
  readonly presence: Presence;
  private readonly nicks = new Map<string, string>();

  constructor(
    private readonly session: Session,
    private readonly parts: { clock: Clock; pace(): number; onArrival(key: string): void },
  ) {
    this.presence = new Presence(session, parts.clock);
    session.on('message', (message) => this.note(message));
  }

  async tell({ nick, account, message }: Line & { kind: 'private' }, speaker: Speaker): Promise<SendResult> {
    const { session, presence } = this;
    const present = (account && this.nicks.get(session.lowerCase(account))) || nick;
    const key = personKey({ nick, account });
    if (!presence.isOnline(present)) {
      presence.lookFor(present, key, () => this.parts.onArrival(key));
      return { status: 'retry', why: 'away', reason: `${present} is not online` };
    }
    const result = account
      ? await this.tellAccount(present, account, message, speaker)
      : await speaker.say(nick, message);
    // The next try first asks whether the nick is there at all.
    if (result.status === 'retry') presence.noteGone(present);
    return result;
  }

  private async tellAccount(
    present: string,
    account: string,
    message: Message,
    speaker: Speaker,
  ): Promise<SendResult> {
    const { session } = this;
    // Anybody can take a nick, so the server is asked each time.
    session.takeTurn();
    if (session.lowerCase((await whois(session, present)).account) !== session.lowerCase(account))
      return { status: 'retry', why: 'away', reason: `${present} is not logged in as ${account}` };
    await sleep(this.parts.clock, this.parts.pace());
    return speaker.say(present, message);
  }

  private note(message: IrcMessage): void {
    const { command, params, ident } = message;
    if (!ident || command === 'QUIT') return;
    const nick = (command === 'NICK' && params[0]) || message.nick;
    const account = accountIn(message);
    const hasArrived = ['JOIN', 'NICK', 'ACCOUNT'].includes(command);
    if (hasArrived) this.parts.onArrival(personKey({ nick }));
    if (!account) return;
    const key = this.session.lowerCase(account);
    if (hasArrived || this.nicks.get(key) !== nick) this.parts.onArrival(personKey({ nick, account }));
    if (this.nicks.size >= MOST_REMEMBERED) this.nicks.clear();
    this.nicks.set(key, nick);
  }
}
