import type { IrcMessage } from 'irc-framework';
import type { Login } from '../../config/config.js';
import { backOff, type Timer } from '../../runtime/clock.js';
import { MINUTE, SECOND } from '../../text/units.js';
import type { Session } from './session.js';
import type { SignIn } from './sign-in.js';

const REGISTRATION_TIME = 30 * SECOND;
const NICK_REFUSALS = ['432', '433', '436', '437'];

export interface RegistrationEvents {
  /** Registered, and logged in if that is possible. */
  ready(): void;
  note(text: string): void;
}

/** Registers a session with the server, and regains the configured nick if it is taken or lost. */
export class Registration {
  private wasWelcomed = false;
  private nickTries = 0;
  private readonly deadline: Timer;
  private readonly nickTimer: Timer;

  constructor(
    private readonly session: Session,
    private readonly login: Login,
    private readonly signIn: SignIn,
    private readonly events: RegistrationEvents,
  ) {
    this.deadline = session.timer();
    this.nickTimer = session.timer();
  }

  watch(): void {
    const { session } = this;
    this.deadline.set(REGISTRATION_TIME, () =>
      session.close(
        this.wasWelcomed
          ? 'the welcome came to no end. If this is a bouncer, it has no connection to its own server'
          : 'the server did not let us register in time',
      ),
    );
    session.on('message', (message) => {
      if (message.command === 'ERROR') this.closeOnError(message);
      else if (session.isRegistered) this.receiveLater(message);
      else this.receiveEarly(message);
    });
  }

  private closeOnError({ params }: IrcMessage): void {
    const { session, login } = this;
    // Many servers answer a wrong PASS with nothing but this.
    const mayBePassword =
      !session.isRegistered && (login.server_password || /password|access denied/i.test(params.join()));
    session.close(`the server said: ${params.at(-1)}${mayBePassword ? '. Check server_password' : ''}`);
  }

  private receiveEarly({ command, params }: IrcMessage): void {
    if (NICK_REFUSALS.includes(command)) this.tryAnotherNick(command, params.at(-1));
    if (command === '464')
      this.session.close('the server password is wrong or missing. Check server_password');
    if (command === '001') this.wasWelcomed = true;
    if (command === '376' || command === '422') void this.begin();
  }

  private receiveLater({ command, params, nick }: IrcMessage): void {
    const { session, login } = this;
    const isNickFree =
      ['QUIT', 'NICK'].includes(command) && session.lowerCase(nick) === session.lowerCase(login.nick);
    // The bouncer has a new connection to its server: our state is stale, and a line in flight is lost.
    if (command === '001' || command === '451') session.close('the bouncer is connecting to its server anew');
    else if (command === '901') void this.signIn.logIn();
    else if (command === 'NICK' && session.me.is(params[0])) {
      this.events.note(`The nick is now ${session.me.nick}`);
      // Whoever renamed us had a reason, so we wait a while.
      this.nickTimer.set(MINUTE, () => this.regainNick());
      this.nickTries = 0;
    } else if (this.nickTries > 0 && (command === '731' || isNickFree)) {
      session.inTurn(() => session.me.is(login.nick) || session.write(`NICK ${login.nick}`));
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
    const { session, login } = this;
    session.isRegistered = true;
    this.nickTries = 0;
    this.deadline.clear();
    await session.lookForBouncer();
    if (session.isOpen) await this.signIn.logIn();
    if (!session.isOpen) return;
    this.events.ready();
    if (session.me.is(login.nick)) return;
    if (session.isupport('MONITOR')) session.write(`MONITOR + ${login.nick}`);
    this.regainNick();
  }

  private regainNick(): void {
    const { session, login } = this;
    if (session.me.is(login.nick)) return;
    // REGAIN frees a nick that is in use, but only for the account that owns it. So it alternates with NICK.
    const asksServices = this.signIn.usesNickServ && !this.signIn.needsLogin && this.nickTries % 2 === 0;
    session.inTurn(() =>
      session.write(asksServices ? `PRIVMSG NickServ :REGAIN ${login.nick}` : `NICK ${login.nick}`),
    );
    this.nickTimer.set(backOff(++this.nickTries, 5 * SECOND, 5 * MINUTE), () => this.regainNick());
  }
}
