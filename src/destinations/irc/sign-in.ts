import type { IrcMessage } from 'irc-framework';
import type { Login } from '../../config/config.js';
import { backOff, type Timer } from '../../runtime/clock.js';
import { HOUR, SECOND } from '../../text/units.js';
import type { Session } from './session.js';
import { whois } from './whois.js';

const SASL_TIME = 12 * SECOND;
const SERVICES_TIME = 5 * SECOND;
const SASL_FAILURES = ['902', '904', '905'];

export interface SignInEvents {
  loggedOut(text: string, cure: string): void;
  note(text: string): void;
}

/** Logs a session in to its account, and retries while that fails: by SASL, else by `login` lines or NickServ. */
export class SignIn {
  private isInSasl = false;
  /** Why SASL did not log us in. */
  private saslProblem = 'there is no SASL';
  private isOftc = false;
  private tries = 0;
  private onServicesReply: (() => void) | undefined;
  private readonly timer: Timer;

  constructor(
    private readonly session: Session,
    private readonly login: Login,
    private readonly events: SignInEvents,
  ) {
    this.timer = session.timer();
    session.on('message', (message) => this.receive(message));
  }

  /** Whether the config has credentials, and we are not logged in. */
  get needsLogin(): boolean {
    return this.credential !== undefined && this.session.me.account === undefined;
  }

  get usesNickServ(): boolean {
    return this.login.lines.length === 0 && this.credential !== undefined;
  }

  /** Call after registration. Resolves when we are logged in, or the first try has failed. */
  async logIn(): Promise<void> {
    const { session, login, events } = this;
    if (!this.needsLogin && login.lines.length === 0) return;
    for (const lines of this.requests()) {
      for (const line of lines) session.write(line);
      if ((await this.isAccepted()) || !session.isOpen) return;
    }
    if (this.tries++ === 0 && login.lines.length > 0) {
      events.loggedOut('Not logged in: the server shows no account after the lines of login', 'Check login');
    } else if (this.tries === 1) {
      const text = `Not logged in as ${login.account}: ${this.saslProblem}, and NickServ did not accept us`;
      events.loggedOut(text, `Check ${this.credential} and account`);
    }
    this.timer.set(backOff(this.tries, 30 * SECOND, HOUR), () => void (this.needsLogin && this.logIn()));
  }

  private get credential(): string | undefined {
    const { password, passwordSetting, tls, lines } = this.login;
    if (password) return passwordSetting;
    if (tls?.cert) return 'client_cert';
    return lines.length > 0 ? 'login' : undefined;
  }

  /** The sets of lines that may log us in, the likeliest first. */
  private requests(): string[][] {
    const { session } = this;
    const { lines, account, password } = this.login;
    // `login` replaces NickServ. On a network without one, anybody may take that nick and would get the password.
    if (lines.length > 0 || !password) return [lines];
    const identify = (words: string): string[] => [`PRIVMSG NickServ :IDENTIFY ${words}`];
    if (session.me.is(account)) return [identify(password)];
    const accountFirst = identify(`${account} ${password}`);
    const passwordFirst = identify(`${password} ${account}`);
    if (this.isOftc) return [passwordFirst];
    // OFTC's services want the password first, and have no SASL. So a server with SASL needs no second try.
    return session.offersCapability('sasl') ? [accountFirst] : [accountFirst, passwordFirst];
  }

  /**
   * Waits for services to answer, then checks with the server whether we are logged in. It checks twice,
   * because their first notice may only be a request to identify.
   */
  private async isAccepted(): Promise<boolean> {
    const { session } = this;
    for (const wait of [SERVICES_TIME, SECOND]) {
      if (!this.needsLogin || !session.isOpen) break;
      await new Promise<void>((resolve) => {
        this.onServicesReply = resolve;
        this.timer.set(wait, resolve);
      });
      if (this.needsLogin) await whois(session, session.me.nick);
    }
    return !this.needsLogin;
  }

  private receive(message: IrcMessage): void {
    const { command, params, ident } = message;
    if (command === 'CAP' && params[1] === 'ACK' && /\bsasl\b/.test(params.at(-1) ?? '')) this.beginSasl();
    else if (this.isInSasl) this.followSasl(message);
    if (command === '004' || command === '005')
      this.isOftc ||= /\+oftc|\bNETWORK=OFTC/i.test(params.join(' '));
    const isFromServices = command === 'NOTICE' && ident !== '' && this.session.me.is(params[0]);
    if (isFromServices || command === '900' || command === '401') this.onServicesReply?.();
  }

  private beginSasl(): void {
    // Services that come back later offer SASL again, but we use it only during registration.
    if (this.session.isRegistered) return;
    this.isInSasl = true;
    this.timer.set(SASL_TIME, () => {
      // A 900 (logged in) without a 903 (SASL succeeded) does not count. WHOIS checks later.
      if (this.needsLogin) this.session.write('AUTHENTICATE *');
      this.session.me.account = undefined;
      this.session.write('CAP END');
      this.endSasl('SASL got no answer');
    });
  }

  private followSasl({ command, params }: IrcMessage): void {
    const { session, login } = this;
    if (SASL_FAILURES.includes(command)) {
      session.close(
        `the SASL login as ${login.account} failed (${params.at(-1)}). Check ${this.credential} and account`,
      );
    } else if (command === '906') {
      // An abort undoes a 900 (logged in) that came before it.
      session.me.account = undefined;
      this.endSasl('SASL was aborted');
    } else if (command === '903' || command === '907') {
      session.me.account ??= login.account;
      if (command === '907') session.write('CAP END');
      this.endSasl();
    } else if (command === '001') this.endSasl();
  }

  private endSasl(problem?: string): void {
    this.isInSasl = false;
    this.timer.clear();
    if (!problem) return;
    this.saslProblem = problem;
    this.events.note(`${problem}; going on without it`);
  }
}
