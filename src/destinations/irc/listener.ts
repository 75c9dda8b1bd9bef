import type { IrcMessage } from 'irc-framework';
import type { Network, Role } from '../../config/config.js';
import { type ChatEvent, type DestinationEvents, withoutPrefix } from '../../deliver/destination.js';
import { VERSION } from '../../runtime/about.js';
import type { Clock } from '../../runtime/clock.js';
import { RateLimit } from '../../runtime/rate-limit.js';
import { SECOND } from '../../text/units.js';
import type { Channel, Channels } from './channels.js';
import { withoutCodes } from './line.js';
import { matchesMask } from './mask.js';
import { accountIn } from './people.js';
import type { Session } from './session.js';
import { type Whois, whois } from './whois.js';

const HANDLED_COMMANDS = ['PRIVMSG', 'NOTICE', 'JOIN', 'PART', 'KICK'];

/** Turns what people say and do into conversation, commands and events. */
export class Listener {
  /** The ids of the open batches in which a server or bouncer replays old messages. */
  private readonly replays = new Set<string>();
  private registeredAt: string | undefined;
  private readonly versionReplies: RateLimit;
  private readonly lookupsByHost: RateLimit;
  private readonly lookups: RateLimit;

  constructor(
    private readonly session: Session,
    private readonly channels: Channels,
    private readonly network: () => Network,
    private readonly events: DestinationEvents,
    clock: Clock,
  ) {
    this.versionReplies = new RateLimit(clock, 1, 30 * SECOND);
    this.lookupsByHost = new RateLimit(clock, 5, 10 * SECOND);
    this.lookups = new RateLimit(clock, 12, 6 * SECOND);
  }

  listen(): void {
    this.session.on('message', (message) => this.receive(message));
  }

  private receive(message: IrcMessage): void {
    const { session, events } = this;
    const { command, params, nick, ident, tags } = message;
    if (command === '001') this.registeredAt = tags.time;
    if (command === 'BATCH') this.noteBatch(message);
    if (!HANDLED_COMMANDS.includes(command) || !ident || session.me.is(nick)) return;

    const [target = '', said = ''] = params;
    const channel = this.channels.get(target) ?? this.channels.get(target.replace(/^[~@%+]+/, ''));
    // Messages from before we joined are replays. ISO 8601 times can be compared as text.
    const since = channel?.joinedAt ?? this.registeredAt;
    if (this.replays.has(tags.batch ?? '') || (tags.time && since && tags.time < since)) return;
    if (command !== 'PRIVMSG' && command !== 'NOTICE')
      return channel && this.noteJoinOrPart(message, channel);
    const isForUs = command === 'PRIVMSG' && (channel !== undefined || session.me.is(target));
    if (isForUs && said.startsWith('\x01')) this.answerCtcp(nick, said);
    const isSpeech = isForUs && !said.startsWith('\x01');
    const isCommand = isSpeech && this.takeCommand(message, said, channel);
    if (isSpeech && !isCommand)
      events.saw({ kind: 'message', ...this.eventFieldsOf(message, channel), text: withoutCodes(said) });
    if (channel && !isCommand && !/^\x01(?!ACTION)/.test(said)) events.heard(channel.id);
  }

  private eventFieldsOf(message: IrcMessage, channel: Channel | undefined): Omit<ChatEvent, 'kind' | 'text'> {
    const { id: destination } = this.network();
    return {
      nick: message.nick,
      account: accountIn(message),
      destination,
      channel: channel && { destination, channel: channel.id },
    };
  }

  private noteJoinOrPart(message: IrcMessage, channel: Channel): void {
    const { command, params } = message;
    const [, second = '', third = ''] = params.map(withoutCodes);
    const fields = this.eventFieldsOf(message, channel);
    if (command === 'JOIN') this.events.saw({ kind: 'join', ...fields, text: '' });
    else if (command === 'PART') this.events.saw({ kind: 'part', ...fields, text: second });
    else if (!this.session.me.is(second))
      this.events.saw({
        kind: 'part',
        ...fields,
        nick: second,
        account: undefined,
        text: third,
        kicked: true,
      });
  }

  private takeCommand(message: IrcMessage, said: string, channel: Channel | undefined): boolean {
    const { nick, ident, hostname } = message;
    const words = withoutCodes(said).trim();
    const [, addressee, rest = ''] = /^([^\s:,]+)\s?[:,]\s*(.*)$/.exec(words) ?? [];
    const { id: destination, prefix } = this.network();
    const isAddressed = this.session.me.is(addressee);
    const addressed = isAddressed ? rest : words;
    const text = withoutPrefix(addressed, prefix);
    const mayBeForOthers = channel !== undefined && !isAddressed;
    if (!text || (mayBeForOthers && (text === words || text.startsWith(' ')))) return false;
    let answer: Promise<Whois | undefined> | undefined;
    const lookUp = (): Promise<Whois | undefined> => (answer ??= this.lookUp(message, true));
    // Not counted against the host, because the command has already passed its own limit for that host.
    const lookUpAccount = async (): Promise<string | undefined> =>
      ((await answer) ?? (await this.lookUp(message, false)))?.account;
    return this.events.command({
      text,
      mayBeForOthers,
      nick,
      sender: `${nick}!${ident}@${hostname}`,
      destination,
      channel: channel && { destination, channel: channel.id },
      replyTo: channel?.id ?? nick,
      role: () => this.roleOf(message, lookUp),
      account: async () => (this.session.hasCapability('account-tag') ? accountIn(message) : lookUpAccount()),
      channels: async () =>
        ((await lookUp())?.channels ?? []).flatMap((name) => this.channels.get(name)?.id ?? []),
    });
  }

  /** WHOIS for a message's sender. Rate-limited, since each one delays the posts and anybody can cause one. */
  private async lookUp(
    { nick, ident, hostname }: IrcMessage,
    countsForHost: boolean,
  ): Promise<Whois | undefined> {
    if ((countsForHost && !this.lookupsByHost.take(hostname)) || !this.lookups.take()) return undefined;
    await new Promise<void>((resolve) => this.session.inTurn(resolve));
    const answer = await whois(this.session, nick);
    // Somebody else may have taken the nick since the message.
    return answer.address === `${ident}@${hostname}` ? answer : undefined;
  }

  private noteBatch({ params: [reference = '', type = ''], tags }: IrcMessage): void {
    if (reference.startsWith('-')) this.replays.delete(reference.slice(1));
    else if (/history|playback/.test(type) || this.replays.has(tags.batch ?? ''))
      this.replays.add(reference.slice(1));
  }

  private answerCtcp(nick: string, said: string): void {
    if (!/^\x01VERSION/i.test(said) || !this.versionReplies.take()) return;
    this.session.inTurn(() => this.session.write(`NOTICE ${nick} :\x01VERSION feedcrier ${VERSION}\x01`));
  }

  private async roleOf(message: IrcMessage, lookUp: () => Promise<Whois | undefined>): Promise<Role> {
    const { admins, operators } = this.network();
    const lowerCase = (name: string): string => this.session.lowerCase(name);
    const sender = `${message.nick}!${message.ident}@${message.hostname}`;
    const isAccount = (entry: string): boolean => /^account:/i.test(entry);
    const roleWith = (account: string | undefined): Role => {
      const fits = (entry: string): boolean =>
        isAccount(entry)
          ? account !== undefined && lowerCase(entry) === lowerCase(`account:${account}`)
          : matchesMask(entry, sender, lowerCase);
      if (admins.some(fits)) return 'admin';
      return operators.some(fits) ? 'operator' : 'anyone';
    };
    const role = roleWith(this.session.hasCapability('account-tag') ? message.tags.account : undefined);
    if (
      role === 'admin' ||
      this.session.hasCapability('account-tag') ||
      ![...admins, ...operators].some(isAccount)
    )
      return role;

    const answer = await lookUp();
    const verified = answer ? roleWith(answer.account) : role;
    if (answer && verified !== 'anyone') {
      this.lookupsByHost.giveBack(message.hostname);
      this.lookups.giveBack();
    }
    return verified;
  }
}
