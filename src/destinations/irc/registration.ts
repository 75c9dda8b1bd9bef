import type { IrcMessage } from 'irc-framework';
import { backOff, HOUR, MINUTE, SECOND, type Timer } from '../../clock.js';
import type { Login } from '../../config/config.js';
import type { Session } from './session.js';

const REGISTRATION_TIME = 30 * SECOND;
const SERVICES_TIME = 5 * SECOND;
const NICK_REFUSALS = ['432', '433', '436', '437'];
const SASL_FAILURES = ['902', '904', '905'];

export interface RegistrationEvents {
  /** Registered, and logged in if that is possible. */
  ready(): void;
  loggedOut(text: string, cure: string): void;
  note(text: string): void;
}

/** The account that the server holds for a nick, with the `user@host` that goes with it. */
export async function whois(session: Session, nick: string): Promise<{ account?: string; address?: string }> {
  const replies = (await session.ask(`WHOIS ${nick}`))?.filter(
    ({ params }) => session.fold(params[1]) === session.fold(nick),
  );
  const reply = (code: string): string[] | undefined =>
    replies?.find(({ command }) => command === code)?.params;
  // 307 says that services have verified the nick itself.
  return { account: reply('330')?.[2] ?? reply('307')?.[1], address: reply('311')?.slice(2, 4).join('@') };
}

/** Gets a session registered and logged in under the right nick, and keeps it so. */
export class Registration {
  private isRegistered = false;
  private isLoggedIn = false;
  private nickTries = 0;
  private loginTries = 0;
  private onServicesReply: (() => void) | undefined;
  private readonly loginTimer: Timer;
  private readonly nickTimer: Timer;

  constructor(
    private readonly session: Session,
    private readonly login: Login,
    private readonly events: RegistrationEvents,
  ) {
    this.loginTimer = session.timer();
    this.nickTimer = session.timer();
  }

  watch(): void {
    this.loginTimer.set(REGISTRATION_TIME, () =>
      this.session.close('the server did not let us register in time'),
    );
    this.session.on('message', (message) => this.receive(message));
  }

  private get credential(): string | undefined {
    return this.login.password ? this.login.passwordSetting : this.login.tls?.cert && 'client_cert';
  }

  private receive({ command, params, nick }: IrcMessage): void {
    const { session, login } = this;
    const isWanted = (name: string | undefined): boolean => session.fold(name) === session.fold(login.nick);
    if (command === 'ERROR') {
      // Many servers answer a wrong PASS with nothing but this.
      const mayBePassword =
        !this.isRegistered && (login.server_password || /password|access denied/i.test(params.join()));
      return session.close(
        `the server said: ${params.at(-1)}${mayBePassword ? '. Check server_password' : ''}`,
      );
    }
    if (command === '900') this.isLoggedIn = true;
    if (
      command === '900' ||
      (command === 'NOTICE' && /^nickserv$/i.test(nick)) ||
      (command === '401' && params[1] === 'NickServ')
    ) {
      this.onServicesReply?.();
    }
    if (!this.isRegistered) {
      const said = params.at(-1);
      if (NICK_REFUSALS.includes(command)) this.tryAnotherNick(command, said);
      if (SASL_FAILURES.includes(command))
        session.close(
          `the SASL login as ${login.account} failed (${said}). Check ${this.credential} and account`,
        );
      if (command === '464') session.close('the server password is wrong or missing. Check server_password');
      if (command === '376' || command === '422') void this.begin();
    } else if (command === '901') {
      this.isLoggedIn = false;
      void this.logIn();
    } else if (command === 'NICK' && session.isMe(params[0])) {
      this.events.note(`The nick is now ${session.nick}`);
      // Whoever renamed us had a reason, so we wait a while.
      this.nickTimer.set(MINUTE, () => this.regainNick());
      this.nickTries = 0;
    } else if (
      this.nickTries > 0 &&
      (command === '731' || (['QUIT', 'NICK'].includes(command) && isWanted(nick)))
    ) {
      session.inTurn(() => session.isMe(login.nick) || session.write(`NICK ${login.nick}`));
    }
  }

  private tryAnotherNick(code: string, said: string | undefined): void {
    const { nick } = this.login;
    if (this.nickTries === 0)
      this.events.note(`The nick ${nick} is refused (${said}); registering under another for now`);
    if (++this.nickTries > 10)
      return this.session.close(`the server takes no nick of ours (${said}). Check nick`);
    // Nine characters fit on every server.
    const other =
      code !== '432' && this.nickTries === 1
        ? `${nick}_`
        : `${nick.slice(0, 6)}${100 + Math.floor(Math.random() * 900)}`;
    this.session.write(`NICK ${other}`);
  }

  private async begin(): Promise<void> {
    this.isRegistered = true;
    this.nickTries = 0;
    this.loginTimer.clear();
    await this.logIn();
    if (!this.session.isOpen) return;
    this.events.ready();
    if (this.session.isMe(this.login.nick)) return;
    if (this.session.option('MONITOR')) this.session.write(`MONITOR + ${this.login.nick}`);
    this.regainNick();
  }

  /** For a server without SASL, and for services that were away. */
  private async logIn(): Promise<void> {
    const { session, login } = this;
    if (this.isLoggedIn || !this.credential) return;
    if (login.password) {
      const account = login.account === session.nick ? '' : `${login.account} `;
      session.write(`PRIVMSG NickServ :IDENTIFY ${account}${login.password}`);
    }
    // Services may first ask us to identify, so only the server's word counts, and it gets a second chance.
    for (const patience of [SERVICES_TIME, SECOND]) {
      await new Promise<void>((resolve) => {
        this.onServicesReply = resolve;
        this.loginTimer.set(patience, resolve);
      });
      this.isLoggedIn ||= (await whois(session, session.nick)).account !== undefined;
      if (this.isLoggedIn || !session.isOpen) return;
    }
    if (this.loginTries++ === 0) {
      this.events.loggedOut(
        `Not logged in as ${login.account}: there is no SASL, and NickServ did not accept us`,
        `Check ${this.credential} and account`,
      );
    }
    this.loginTimer.set(backOff(this.loginTries, 30 * SECOND, HOUR), () => void this.logIn());
  }

  private regainNick(): void {
    const { session, login } = this;
    if (session.isMe(login.nick)) return;
    // Services take the nick from its holder, but only for its owner; so the two ways take turns.
    const asksServices = this.isLoggedIn && this.nickTries % 2 === 0;
    session.inTurn(() =>
      session.write(asksServices ? `PRIVMSG NickServ :REGAIN ${login.nick}` : `NICK ${login.nick}`),
    );
    this.nickTimer.set(backOff(++this.nickTries, 5 * SECOND, 5 * MINUTE), () => this.regainNick());
  }
}
