import type { IrcMessage } from 'irc-framework';
import { lowerAscii, type Network } from '../../config/config.js';
import { backOff, type Clock, type Timer } from '../../runtime/clock.js';
import { HOUR, MINUTE, SECOND } from '../../text/units.js';
import { isErrorReply, isRateLimit } from './refusals.js';
import type { Session } from './session.js';
import { ChannelState } from './channel-state.js';

const LONGEST_JOIN = 400;
const LONGEST_WAIT = 10 * MINUTE;
/** A JOIN that a rate limit turns away is worth an alert only after this many tries, which take some minutes. */
const LIMITED_TRIES = 6;

const JOIN_REFUSALS: Record<string, string> = {
  '405': 'the bot is in too many channels. Ask the network for a higher limit',
  '470': 'the server forwards the bot elsewhere. Lift the ban or forward that does it',
  '471': 'it is full. Raise its limit (+l)',
  '473': 'it is invite-only. Invite the bot, or add it to the +I list',
  '474': 'the bot is banned. Lift the ban',
  '475': 'its key is wrong or missing. Set the key under channels',
  '477': 'it needs a logged-in account. Set IRC_PASSWORD, or login',
  '489': 'it needs TLS. Use ssl_port',
};

export interface Channel {
  /** The name in lower case, under which the outbox stores the channel's posts. */
  id: string;
  /** As the config spells it. */
  name: string;
  /** As the server spells it. Until the first join, the same as `name`. */
  serverName: string;
  key?: string;
  isJoined: boolean;
  /** When we joined, by the server's clock. Unset if the server sends no `time` tag. */
  joinedAt?: string;
  state: ChannelState;
  problem?: string;
  /** Whether the server has refused our JOIN, and said why. */
  isJoinRefused?: boolean;
  tries: number;
  retryAt: number;
  kicks: number;
  kickedAt: number;
}

export interface ChannelEvents {
  joined(channel: Channel): void;
  /** Something changed in a way that may let us speak. */
  opened(channel: Channel): void;
  shutOut(channel: Channel, text: string): void;
}

/** Joins a session's channels, rejoins them when needed, and tracks the state of each. */
export class Channels {
  private channels: Channel[] = [];
  /** By both the config's and the server's spelling, in lower case. */
  private byName = new Map<string, Channel>();
  /** Channels that the server put us in before we were ready, though we do not want them. */
  private readonly strays: string[] = [];
  private readonly timer: Timer;
  private isStarted = false;
  private isJoinPlanned = false;

  /** Listens even before `start`, because bouncers and some servers send JOINs along with their welcome. */
  constructor(
    private readonly session: Session,
    private readonly clock: Clock,
    private readonly events: ChannelEvents,
  ) {
    this.timer = session.timer();
    session.on('message', (message) => this.receive(message));
    session.on('modes', (target, changes) => {
      const channel = this.get(target);
      if (channel?.state.change(changes)) events.opened(channel);
    });
  }

  get(name: string | undefined): Channel | undefined {
    return this.byName.get(this.session.lowerCase(name));
  }

  get all(): readonly Channel[] {
    return this.channels;
  }

  /** Joins what is new in the list, and leaves what is gone from it. */
  want(wanted: Network['channels']): void {
    const before = this.channels;
    this.channels = wanted.map(({ name, key }) => {
      const channel = this.get(name) ?? this.newChannel(name);
      if (key !== channel.key) channel.retryAt = 0;
      return Object.assign(channel, { key });
    });
    this.index();
    for (const { serverName, isJoined } of before)
      if (isJoined && !this.get(serverName)) this.leave(serverName);
    this.plan();
  }

  /** Begins to join. The first JOIN is sent outside the pace, so that it does not delay the first post. */
  start(): void {
    this.isStarted = true;
    void this.joinSome();
    for (const name of this.strays.splice(0)) this.leaveStray(name);
  }

  /**
   * Asks the server for a channel's modes and our rank in it. `withLists` adds its ban, quiet and exception
   * lists.
   */
  async inspect(channel: Channel, withLists: boolean): Promise<void> {
    const { session } = this;
    const { serverName, state } = channel;
    // The first time, the list of names that came with the JOIN is still fresh.
    const asksNames = state.knowsModes || !channel.isJoined;
    const questions = [`MODE ${serverName}`, ...(asksNames ? [`NAMES ${serverName}`] : [])];
    if (withLists) {
      state.forgetLists();
      questions.push(
        `WHOIS ${session.me.nick}`,
        ...state.listModes.map((letter) => `MODE ${serverName} ${letter}`),
      );
    }
    const replies = await session.ask(questions);
    if (!replies) return;
    state.knowsModes = true;
    state.knowsLists ||= withLists;
    if (asksNames && channel.isJoined && this.showsUsMissing(replies, channel))
      this.lost(channel, 'the server says that the bot is not there');
  }

  /** Leaves a channel and joins it again. */
  rejoin(channel: Channel): void {
    this.session.inTurn(() => {
      this.session.write(`PART ${channel.serverName}`);
      Object.assign(channel, { isJoined: false, retryAt: 0 });
      this.plan();
    });
  }

  private newChannel(name: string): Channel {
    const state = new ChannelState(this.session);
    return {
      id: lowerAscii(name),
      name,
      serverName: name,
      state,
      isJoined: false,
      tries: 0,
      retryAt: 0,
      kicks: 0,
      kickedAt: 0,
    };
  }

  private index(): void {
    const spellings = this.channels.flatMap((channel) =>
      [channel.name, channel.serverName].map((name) => [this.session.lowerCase(name), channel] as const),
    );
    this.byName = new Map(spellings);
    // Two spellings in the config may be one channel to this server.
    this.channels = [...new Set(this.byName.values())];
  }

  /** Marks a channel as left when the server says that we are not in it, and plans the rejoin. */
  private lost(channel: Channel, problem: string): void {
    const now = this.clock.steady();
    channel.kicks = now - channel.kickedAt > HOUR ? 1 : channel.kicks + 1;
    Object.assign(channel, {
      isJoined: false,
      problem,
      tries: 0,
      kickedAt: now,
      retryAt: now + backOff(channel.kicks, 3 * SECOND, LONGEST_WAIT),
    });
    this.plan();
  }

  private leave(name: string): void {
    this.session.inTurn(() => this.get(name) || this.session.write(`PART ${name}`));
  }

  /** Leaves a channel that the config does not name. Not behind a bouncer, whose owner may want to be there. */
  private leaveStray(name: string): void {
    if (!this.isStarted) this.strays.push(name);
    else if (!this.session.isBehindBouncer) this.leave(name);
  }

  private plan(): void {
    if (!this.isStarted || !this.session.isOpen) return;
    const next = this.all.reduce(
      (soonest, { isJoined, retryAt }) => (isJoined ? soonest : Math.min(soonest, retryAt)),
      Infinity,
    );
    if (next === Infinity || this.isJoinPlanned) return this.timer.clear();
    this.timer.set(next - this.clock.steady(), () => {
      this.isJoinPlanned = true;
      this.session.inTurn(() => void this.joinSome());
    });
  }

  /** One JOIN line with as many channels as fit, since each line counts against flood limits. */
  private async joinSome(): Promise<void> {
    this.isJoinPlanned = true;
    const now = this.clock.steady();
    const most = Number(/\bJOIN:(\d+)/i.exec(this.session.isupport('TARGMAX') ?? '')?.[1] ?? Infinity);
    const batch: Channel[] = [];
    let length = 0;
    // Channels with the fewest tries go first, so that those which keep refusing us cannot fill the line.
    for (const channel of this.all
      .filter(({ isJoined, retryAt }) => !isJoined && retryAt <= now)
      .sort((a, b) => a.tries - b.tries)) {
      length += Buffer.byteLength(`${channel.name},${channel.key ?? ''},`);
      if (batch.length > 0 && (length > LONGEST_JOIN || batch.length >= most)) break;
      channel.retryAt = now + backOff(++channel.tries + channel.kicks, 5 * SECOND, LONGEST_WAIT);
      batch.push(channel);
    }
    batch.sort((a, b) => Number(!a.key) - Number(!b.key));
    if (batch.length > 0) await this.join(batch);
    this.isJoinPlanned = false;
    this.plan();
  }

  private async join(batch: Channel[]): Promise<void> {
    const { session } = this;
    const keys = batch.flatMap(({ key }) => key ?? []).join(',');
    const replies = await session.ask([
      `JOIN ${batch.map(({ name }) => name).join(',')}${keys && ` ${keys}`}`,
    ]);
    // A JOIN for a channel that we are already in gets no answer. From the second try on, NAMES checks for that.
    for (const channel of replies ? batch : []) {
      const wasAnswered = channel.isJoined || replies?.some(({ params }) => this.get(params[1]) === channel);
      if (!wasAnswered && channel.tries > 1)
        session.inTurn(() => session.write(`NAMES ${channel.serverName}`));
    }
  }

  private receive(message: IrcMessage): void {
    const { me } = this.session;
    const { command, params, nick } = message;
    // 005 (ISUPPORT) may change the CASEMAPPING, and with it the keys of the index.
    if (command === '005') this.index();
    else if (command === 'JOIN' && me.is(nick)) this.noteJoin(params[0] ?? '', message);
    else if (command === 'PART' && me.is(nick)) this.noteRemoval(params[0], 'removed by the server');
    else if (command === 'KICK' && me.is(params[1]))
      this.noteRemoval(params[0], `kicked by ${nick} (${params[2] ?? ''})`);
    else if (command === 'INVITE' && me.is(params[0])) this.noteInvitation(params[1]);
    else if (command === '353') this.noteNames(message);
    else if (isErrorReply(message)) this.noteError(message);
    else if (/^\d/.test(command)) this.get(params[1])?.state.learn(message);
  }

  private noteJoin(serverName: string, { tags }: IrcMessage): void {
    const channel =
      this.get(serverName) ??
      this.channels.find((each) => !each.isJoined && this.mayBeSpelled(each, serverName));
    if (!channel) return this.leaveStray(serverName);
    const isRenamed = serverName !== channel.serverName;
    Object.assign(channel, {
      serverName,
      isJoined: true,
      joinedAt: tags.time,
      state: new ChannelState(this.session),
      problem: undefined,
      isJoinRefused: false,
      tries: 0,
    });
    if (isRenamed) this.index();
    this.events.joined(channel);
  }

  /**
   * Whether `serverName` may be the server's spelling of a channel. Servers put an id into a name that starts
   * with !, cut a long name short, and ignore the case of more letters than we know of.
   */
  private mayBeSpelled({ name }: Channel, serverName: string): boolean {
    const plain = (text: string): string => this.session.lowerCase(text).normalize('NFKC').toLowerCase();
    if (name.startsWith('!'))
      return plain(serverName.replace(/^!\w{5}/, '')) === plain(name.replace(/^!+/, ''));
    const longest = Number(this.session.isupport('CHANNELLEN')) || undefined;
    return plain(serverName) === plain(name.slice(0, longest));
  }

  private noteRemoval(name: string | undefined, problem: string): void {
    const channel = this.get(name);
    if (!channel?.isJoined) return;
    this.lost(channel, problem);
    if (channel.kicks === 1)
      this.events.shutOut(
        channel,
        `Was ${problem} from ${channel.name}. I will rejoin; its entries are kept`,
      );
  }

  private noteInvitation(name: string | undefined): void {
    const channel = this.get(name);
    if (!channel || channel.isJoined) return;
    channel.retryAt = 0;
    this.plan();
  }

  private noteNames(message: IrcMessage): void {
    const name = message.params.at(-2) ?? '';
    const channel = this.get(name);
    const symbols = channel && this.ourSymbols(message);
    if (!channel || symbols === undefined) return;
    if (!channel.isJoined) this.noteJoin(name, message);
    channel.state.setRanks(symbols);
  }

  /** The rank symbols before our nick in a NAMES reply, such as `@`. Undefined if we are not listed. */
  private ourSymbols({ params }: IrcMessage): string | undefined {
    const known = this.session.ranks.map(({ symbol }) => symbol);
    for (const entry of params.at(-1)?.split(' ') ?? []) {
      const start = [...entry].findIndex((character) => !known.includes(character));
      if (this.session.me.is(entry.slice(start).split('!')[0])) return entry.slice(0, start);
    }
    return undefined;
  }

  /** Whether a NAMES reply shows that we are not in the channel. Only a complete list can show that. */
  private showsUsMissing(replies: IrcMessage[], channel: Channel): boolean {
    const about = (code: string): IrcMessage[] =>
      replies.filter(({ command, params }) => command === code && this.get(params.at(-2)) === channel);
    const isComplete = about('366').length > 0 || about('403').length > 0;
    return isComplete && about('353').every((line) => this.ourSymbols(line) === undefined);
  }

  private noteError(reply: IrcMessage): void {
    const { session } = this;
    const { command, params } = reply;
    const channel = this.get(params[1]);
    if (!channel || channel.isJoined || (channel.tries === 0 && !(command in JOIN_REFUSALS))) return;
    // A rate limit is not yet a refusal: it passes, and the JOIN may even have gone through.
    if (isRateLimit(reply) && !(command in JOIN_REFUSALS) && channel.tries < LIMITED_TRIES) return;
    channel.isJoinRefused = true;
    channel.problem = JOIN_REFUSALS[command] ?? `the server says: ${params.at(-1)}`;
    if (command === '473' && channel.tries === 1)
      session.inTurn(() => session.write(`PRIVMSG ChanServ :INVITE ${channel.name}`));
    this.events.shutOut(channel, `Cannot join ${channel.name}: ${channel.problem}`);
  }
}
