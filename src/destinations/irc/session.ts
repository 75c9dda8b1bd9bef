import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { Client, type IrcMessage, type ModeChange } from 'irc-framework';
import type { Login } from '../../config/config.js';
import { type Clock, Timer, within } from '../../runtime/clock.js';
import { codeOf, messageOf } from '../../runtime/errors.js';
import { SECOND } from '../../text/units.js';
import { namesSentinel, pingSentinel } from './sentinel.js';
import { Identity } from './identity.js';
import { type LineObserver, transportOver } from './transport.js';

const QUIET_BEFORE_PING = 30 * SECOND;
const ANSWER_TIME = 25 * SECOND;
const MOST_ANSWER_ROUNDS = 4;
const ECHO_TIME = 5 * SECOND;
const PROBE_TIME = 5 * SECOND;
const BOUNCER_CAPABILITY = /^(?:znc\.in|soju\.im)\//;
/** Without these, Twitch does not say what became of a line. */
const TWITCH_CAPABILITIES = ['twitch.tv/commands', 'twitch.tv/tags'];
const CLOSED = 'the server closed the connection';

export interface SessionParts {
  clock: Clock;
  observer: LineObserver;
  pace(): number;
}

interface Events {
  message: [IrcMessage];
  /** Comes just before the MODE message itself. */
  modes: [target: string, changes: ModeChange[]];
  /** No action of `inTurn` is waiting any more, so posts may have their turn. */
  free: [];
  close: [reason: string];
}

/** One connection to a server. It paces the lines that we send, and collects the replies to them. */
export class Session extends EventEmitter<Events> {
  readonly me: Identity;
  isOpen = true;
  isRegistered = false;
  /** Behind a bouncer, an echo or a PONG comes from the bouncer, and does not prove that the server got a line. */
  isBehindBouncer = false;
  private readonly client = new Client();
  private readonly paced: (() => void)[] = [];
  private readonly timers = new Set<Timer>();
  private readonly paceTimer: Timer;
  private readonly quietTimer: Timer;
  private lastLineAt = -Infinity;

  constructor(
    private readonly socket: Socket,
    private readonly login: Login,
    private readonly parts: SessionParts,
  ) {
    super();
    this.setMaxListeners(0);
    this.me = new Identity(login, (name) => this.lowerCase(name));
    this.paceTimer = this.timer();
    this.quietTimer = this.timer();
    socket.on('error', (error) =>
      this.close(/ECONNRESET|EPIPE/.test(codeOf(error)) ? CLOSED : messageOf(error)),
    );
    socket.on('close', () => this.close(CLOSED));
    this.client.connection.on('message', (message) => this.receive(message));
    this.client.on('mode', ({ target, modes }) => this.emit('modes', target, modes));
    // Hides 900 (logged in) from the library. It would send CAP END, which aborts a SASL login that is not finished.
    this.client.use((_client, raw) =>
      raw.use((command, _message, _line, _again, next) => command === '900' || next()),
    );
    this.client.requestCap(TWITCH_CAPABILITIES);
  }

  register(realname: string): void {
    const { nick, username, account, password, server_password, tls } = this.login;
    this.client.connect({
      transport: transportOver(this.socket, this.parts.observer),
      nick,
      username,
      gecos: realname,
      password: server_password,
      // Set even when empty, or the library would offer the server password to services.
      account: password ? { account, password } : {},
      sasl_mechanism: !password && tls?.cert ? 'EXTERNAL' : undefined,
      auto_reconnect: false,
      ping_interval: 0,
      ping_timeout: 0,
      enable_chghost: true,
      enable_echomessage: true,
      version: null,
    });
  }

  /** A name in lower case, by the server's CASEMAPPING. */
  lowerCase(name: string = ''): string {
    return this.client.caseLower(name);
  }

  hasCapability(name: string): boolean {
    return this.client.network.cap.isEnabled(name);
  }

  offersCapability(name: string): boolean {
    return this.client.network.cap.available.has(name);
  }

  /** Whether the server itself, and no bouncer, echoes each of our lines that it delivers. */
  get hasEcho(): boolean {
    return this.hasCapability('echo-message') && !this.isBehindBouncer;
  }

  get isTwitch(): boolean {
    return TWITCH_CAPABILITIES.some((name) => this.hasCapability(name));
  }

  /** The ranks of channel members: each mode letter with the symbol that NAMES shows for it. */
  get ranks(): { symbol: string; mode: string }[] {
    return this.client.network.options.PREFIX;
  }

  /** The letters of the channel modes that are lists of masks. */
  get listModes(): string {
    return this.client.network.options.CHANMODES?.[0] ?? 'b';
  }

  /** A value that the server announced in its 005 replies, such as TOPICLEN. */
  isupport(name: string): string | undefined {
    return this.client.network.options[name]?.toString();
  }

  /** A timer that ends with the session. */
  timer(): Timer {
    const timer = new Timer(this.parts.clock);
    this.timers.add(timer);
    return timer;
  }

  /** Writes at once, outside the pace. */
  write(line: string): void {
    this.client.raw(line);
  }

  /** Runs an action that writes one line when the pace allows it, ahead of any post. */
  inTurn(action: () => void): void {
    this.paced.push(action);
    this.runPaced();
  }

  readyAt(): number {
    return this.paced.length > 0 ? Infinity : this.lastLineAt + this.parts.pace();
  }

  /** Counts a line that is being written now against the pace. */
  takeTurn(): void {
    this.lastLineAt = this.parts.clock.steady();
  }

  /**
   * Sends lines, and resolves to all that the server says until it has handled them; undefined if the
   * connection ends first. That point is a message that `ends` accepts, or else the answer to a sentinel sent
   * after the lines.
   */
  ask(lines: string[], ends?: (message: IrcMessage) => boolean): Promise<IrcMessage[] | undefined> {
    if (!this.isOpen) return Promise.resolve(undefined);
    return new Promise((resolve) => {
      const sentinel = this.isBehindBouncer ? namesSentinel() : pingSentinel();
      const heard: IrcMessage[] = [];
      const timer = new Timer(this.parts.clock);
      const finish = (result?: IrcMessage[]): void => {
        timer.clear();
        this.off('message', listen).off('close', giveUp);
        resolve(result);
      };
      const giveUp = (): void => finish();
      const listen = (message: IrcMessage): void => {
        if (sentinel.isAnswer(message)) return finish(heard);
        heard.push(message);
        if (ends?.(message)) finish(heard);
      };
      const awaitAnswer = (round: number): void => {
        const heardBefore = heard.length;
        timer.set(ANSWER_TIME, () => {
          // A server that still sends other lines is alive, and may only be delaying ours for its flood limit.
          const isTalking = heard.slice(heardBefore).some(({ nick }) => !this.me.is(nick));
          if (isTalking && round < MOST_ANSWER_ROUNDS) awaitAnswer(round + 1);
          else this.close(`${this.isBehindBouncer ? "the bouncer's server" : 'the server'} has gone silent`);
        });
      };
      const sendSentinel = (): void => {
        this.write(sentinel.line);
        awaitAnswer(1);
      };
      this.on('message', listen).on('close', giveUp);
      for (const line of lines) this.write(line);
      if (ends) timer.set(ECHO_TIME, sendSentinel);
      else sendSentinel();
    });
  }

  /**
   * Sets `isBehindBouncer`. A bouncer gives itself away by its capabilities, or by answering PING itself: its
   * PONG then overtakes the real server's answer to NAMES, or has another sender.
   */
  async lookForBouncer(): Promise<void> {
    if (this.isTwitch) return;
    const offered = [...this.client.network.cap.available.keys()];
    this.isBehindBouncer = offered.some((name) => BOUNCER_CAPABILITY.test(name));
    if (this.isBehindBouncer) return void (await this.ask([]));

    const names = namesSentinel();
    const ping = pingSentinel();
    const answered = new Promise<void>((resolve) => {
      const answers: IrcMessage[] = [];
      const listen = (message: IrcMessage): void => {
        if (names.isAnswer(message) || ping.isAnswer(message)) answers.push(message);
        const [first, second] = answers;
        if (!first || !second) return;
        this.isBehindBouncer =
          ping.isAnswer(first) || (second.prefix !== '' && second.prefix !== first.prefix);
        this.off('message', listen);
        resolve();
      };
      this.on('message', listen);
    });
    for (const { line } of [names, ping]) this.write(line);
    await within(this.parts.clock, PROBE_TIME, answered);
  }

  close(reason: string): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    for (const timer of this.timers) timer.clear();
    this.socket.destroy();
    this.emit('close', reason);
  }

  private runPaced(): void {
    while (this.isOpen && this.paced.length > 0) {
      const wait = this.lastLineAt + this.parts.pace() - this.parts.clock.steady();
      if (wait > 0) return this.paceTimer.set(wait, () => this.runPaced());
      this.takeTurn();
      this.paced.shift()?.();
    }
    this.emit('free');
  }

  private receive(message: IrcMessage): void {
    if (!this.isOpen) return;
    this.quietTimer.set(QUIET_BEFORE_PING, () => void this.ask([]));
    this.me.learn(message);
    this.emit('message', message);
  }
}
