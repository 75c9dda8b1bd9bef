import { once } from 'node:events';
import type { Alert } from '../../alerts/alerts.js';
import type { Config, Network } from '../../config/config.js';
import type {
  Destination,
  DestinationEvents,
  DestinationState,
  SendResult,
  Stall,
} from '../../deliver/destination.js';
import { backOff, type Clock, Timer, within } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import type { Log } from '../../runtime/log.js';
import type { Line } from '../../deliver/line.js';
import { MINUTE, SECOND } from '../../text/units.js';
import { count, duration } from '../../text/wording.js';
import { Channels } from './channels.js';
import { type Connection, StallRecovery } from './stall-recovery.js';
import { withoutSecrets } from './line.js';
import { Listener } from './listener.js';
import { People } from './people.js';
import { Registration } from './registration.js';
import { Session } from './session.js';
import { SignIn } from './sign-in.js';
import { openSocket, type Server } from './socket.js';
import { Speaker } from './speaker.js';

const CONNECT_TIME = 10 * SECOND;
/** A connection that delivered a line or lasted this long counts as stable, so its loss resets the back-off. */
const STABLE_AFTER = 30 * SECOND;
const OUTAGE_BEFORE_ALERT = 10 * MINUTE;

interface Parts {
  clock: Clock;
  log: Log;
  events: DestinationEvents;
}

/** The wait before the next try, after `failures` failures in a row. `chance`, from 0 to 1, adds jitter. */
export function reconnectDelay(failures: number, servers: number, chance: number): number {
  return backOff(Math.ceil(failures / servers), 2 * SECOND, 5 * MINUTE) * (0.5 + chance / 2);
}

/** One IRC network. It has one session at a time, and reconnects until it is stopped. */
export class IrcNetwork implements Destination {
  private session: Session | undefined;
  private channels: Channels | undefined;
  /** Set while the session is ready for use. */
  private live: (Connection & { speaker: Speaker; people: People; server: Server }) | undefined;
  private readonly recovery: StallRecovery;
  private connecting: AbortController | undefined;
  private readonly retryTimer: Timer;
  private failures = 0;
  private serverIndex = 0;
  private problem = 'connecting';
  private downSince: number;
  /** The problems already logged and alerted, so that none is repeated until things have worked in between. */
  private readonly logged = new Set<string>();
  private readonly alerted = new Map<string, string>();
  private stopped = false;

  constructor(
    private network: Network,
    private logsLines: boolean,
    private readonly parts: Parts,
  ) {
    this.retryTimer = new Timer(parts.clock);
    this.recovery = new StallRecovery(parts.clock, parts.events);
    this.downSince = parts.clock.steady();
  }

  start(): void {
    const { name, login } = this.network;
    this.parts.log.info(`${name}: connecting ${login.secure ? 'with' : 'without'} TLS`);
    void this.connect();
  }

  async stop(farewell: string): Promise<void> {
    this.stopped = true;
    this.retryTimer.clear();
    this.connecting?.abort();
    const { session } = this;
    if (!session?.isOpen) return;
    session.write(`QUIT :${farewell}`);
    await within(this.parts.clock, 2 * SECOND, once(session, 'close'));
    session.close('stopped');
  }

  update(config: Config): void {
    const { mode } = this.network;
    this.network = config.networks.find(({ id }) => id === this.network.id) ?? this.network;
    this.logsLines = config.settings.log.irc;
    this.channels?.want(this.network.channels);
    if (this.live && mode !== this.network.mode) this.setModes(this.live.session);
  }

  heal(stalls: Stall[]): void {
    this.recovery.review(stalls, this.live);
  }

  state(): DestinationState {
    if (!this.live) return { up: false, text: this.problem, downSince: this.downSince };
    const { session, channels, server, since } = this.live;
    const joined = channels.all.filter(({ isJoined }) => isJoined).length;
    const where = `in ${joined} of ${count(channels.all.length, 'channel')}`;
    return {
      up: true,
      text: `${session.me.nick} on ${server.host} for ${duration(this.parts.clock.steady() - since)}, ${where}`,
      shutOut: channels.all.flatMap(({ name, problem }) => (problem ? `not in ${name}: ${problem}` : [])),
    };
  }

  obstacle(target: string): string | undefined {
    if (!this.live) return `not connected: ${this.problem}`;
    const channel = this.live.channels.get(target);
    if (!channel) return /^[#&+!]/.test(target) ? 'the channel is no longer in the config' : undefined;
    return channel.isJoined ? undefined : `not in the channel: ${channel.problem ?? 'joining'}`;
  }

  isLooking(): boolean {
    return this.live?.people.presence.isLooking ?? false;
  }

  readyAt(): number {
    return this.live?.session.readyAt() ?? Infinity;
  }

  async send(target: string, line: Line): Promise<SendResult> {
    if (!this.live) return { status: 'later' };
    const { speaker, people } = this.live;
    if (line.kind === 'private') return people.tell(line, speaker);
    return line.kind === 'topic'
      ? speaker.setTopic(target, line.section, line.link)
      : speaker.say(target, line.message);
  }

  private async connect(): Promise<void> {
    const { clock, log } = this.parts;
    const { login, name } = this.network;
    const server = login.servers[this.serverIndex % login.servers.length];
    if (!server) return;
    const connecting = (this.connecting = new AbortController());
    this.retryTimer.set(CONNECT_TIME, () => connecting.abort());
    try {
      const socket = await openSocket(login, server, connecting.signal);
      this.retryTimer.clear();
      if (this.stopped) return void socket.destroy();
      const observer = {
        line: (direction: string, line: string) =>
          void (this.logsLines && log.info(`${name} ${direction} ${withoutSecrets(line)}`)),
        error: (error: unknown) => log.warn(`${name}: skipped a line from the server: ${messageOf(error)}`),
      };
      this.begin(new Session(socket, login, { clock, observer, pace: () => this.network.pace }), server);
    } catch (error) {
      this.retry(server, messageOf(error));
    }
  }

  private begin(session: Session, server: Server): void {
    const { clock, log, events } = this.parts;
    const { login, name, defaultRealname } = this.network;
    const channels = new Channels(session, clock, {
      joined: (channel) => {
        if (this.alerted.delete(channel.id)) log.info(`${name}: joined ${channel.name}`);
        events.opened(channel.id);
      },
      opened: (channel) => events.opened(channel.id),
      shutOut: (channel, text) =>
        this.alertOnce(channel.id, { kind: 'shut out', subject: channel.name, text }),
    });
    channels.want(this.network.channels);
    new Listener(session, channels, () => this.network, events, clock).listen();
    const note = (text: string): void => log.info(`${name}: ${text}`);
    const signIn = new SignIn(session, login, {
      note,
      loggedOut: (text, cure) =>
        this.alertOnce('login', { kind: 'logged out', subject: name, text: `${name}: ${text}`, cure }),
    });
    new Registration(session, login, signIn, {
      note,
      ready: () => {
        this.live = {
          session,
          channels,
          signIn,
          speaker: new Speaker(session, channels, clock),
          people: new People(session, { clock, pace: () => this.network.pace, onArrival: events.opened }),
          since: clock.steady(),
          server,
        };
        const through = session.isBehindBouncer ? ', through a bouncer' : '';
        log.info(`${name}: connected to ${server.host}:${server.port} as ${session.me.nick}${through}`);
        this.logged.clear();
        this.alerted.delete('outage');
        this.setModes(session);
        channels.start();
        events.changed();
      },
    }).watch();
    let hasAnswered = false;
    session.once('message', () => (hasAnswered = true));
    session.on('free', () => events.changed());
    session.on('close', (reason) => {
      const mayNeedTls = !hasAnswered && !login.secure;
      this.retry(
        server,
        mayNeedTls ? `${reason}. If this port needs TLS, use ssl_port instead of port` : reason,
      );
    });
    this.session = session;
    this.channels = channels;
    session.register(login.realname ?? defaultRealname);
  }

  private setModes(session: Session): void {
    const bot = session.isupport('BOT');
    for (const modes of [bot && `+${bot}`, this.network.mode])
      if (modes) session.write(`MODE ${session.me.nick} ${modes}`);
  }

  private retry(server: Server, reason: string): void {
    const { clock, log } = this.parts;
    const { live } = this;
    const { name, login } = this.network;
    this.live = undefined;
    if (this.stopped) return;
    if (live) this.downSince = clock.steady();
    else this.serverIndex++;
    const wasStable = live && (live.speaker.hasDelivered || clock.steady() - live.since > STABLE_AFTER);
    this.failures = wasStable ? 1 : this.failures + 1;
    const delay = reconnectDelay(this.failures, login.servers.length, Math.random());
    this.problem = `${live ? 'lost the connection to' : 'cannot connect to'} ${server.host}:${server.port}: ${reason}`;
    const level = live ? 'warn' : 'error';
    log[this.logged.has(this.problem) ? 'debug' : level](`${name}: ${this.problem}. I keep trying`);
    this.logged.add(this.problem);
    if (clock.steady() - this.downSince > OUTAGE_BEFORE_ALERT && !this.alerted.has('outage')) {
      this.alertOnce('outage', {
        kind: 'outage',
        subject: name,
        text: `${name} has been out of reach for ${duration(clock.steady() - this.downSince)}: ${this.problem}`,
      });
    }
    this.retryTimer.set(delay, () => void this.connect());
  }

  private alertOnce(key: string, alert: Alert): void {
    if (this.alerted.get(key) !== alert.text) this.parts.events.alert(alert);
    this.alerted.set(key, alert.text);
  }
}
