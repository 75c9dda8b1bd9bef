import type { IrcMessage } from 'irc-framework';
import type { Login } from '../../config/config.js';

const LONGEST_HOST = 63;

/** Who we are on one connection, as far as the server has said. */
export class Identity {
  nick: string;
  user: string;
  /** Until the server shows us our host, the longest is assumed, so that no line turns out too long. */
  host = 'x'.repeat(LONGEST_HOST);
  realname = '';
  account: string | undefined;
  /** Our real host name and IP address behind a cloak. Bans match those too. */
  readonly hiddenHosts = new Set<string>();

  constructor(
    login: Login,
    private readonly lowerCase: (name: string | undefined) => string,
  ) {
    this.nick = login.nick;
    this.user = `~${login.username}`;
  }

  /** How others see us. */
  get prefix(): string {
    return `${this.nick}!${this.user}@${this.host}`;
  }

  is(nick: string | undefined): boolean {
    return this.lowerCase(nick) === this.lowerCase(this.nick);
  }

  learn(message: IrcMessage): void {
    if (/^\d{3}$/.test(message.command)) this.learnFromReply(message);
    // A replayed line of ours may show a host that we no longer have.
    else if (this.is(message.nick) && !message.tags.batch) this.learnFromOwnLine(message);
  }

  private learnFromReply({ command, params }: IrcMessage): void {
    const [addressee = this.nick, subject, ...details] = params;
    // Replies are addressed to our current nick, so this corrects a nick change that we missed.
    if (/^(?:001|3\d\d)$/.test(command) && addressee !== '*') this.nick = addressee;
    if (command === '396') this.takeAddress(subject ?? '');
    if (command === '900') this.account = details[0];
    if (command === '901') this.account = undefined;
    if (this.is(subject)) this.learnFromWhois(command, details);
  }

  private learnFromWhois(code: string, details: string[]): void {
    if (code === '311') this.realname = details.at(-1) ?? '';
    if (code === '330') this.account = details[0];
    // Services have verified the nick itself.
    if (code === '307') this.account ??= this.nick;
    if (code !== '338' && code !== '378') return;
    for (const word of details.join(' ').split(' ')) {
      if (/[.:]/.test(word)) this.hiddenHosts.add(word.replace(/.*@/, ''));
    }
  }

  private learnFromOwnLine({ command, params, ident, hostname }: IrcMessage): void {
    // Some servers leave these two out.
    if (ident && hostname) this.takeAddress(`${ident}@${hostname}`);
    if (command === 'CHGHOST') this.takeAddress(params.join('@'));
    if (command === 'NICK') this.nick = params[0] ?? this.nick;
    if (command === 'ACCOUNT') this.account = params[0] === '*' ? undefined : params[0];
  }

  private takeAddress(address: string): void {
    const [host = this.host, user = this.user] = address.split('@').reverse();
    this.user = user;
    this.host = host;
  }
}
