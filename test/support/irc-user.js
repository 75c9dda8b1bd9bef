import { connect } from 'node:net';
import { until } from './wait.js';

/** A plain IRC client that shares no code with the bot, and remembers every line. */
export class IrcUser {
  lines = [];
  syncs = 0;

  static async connect(port, nick, { channels = [], password } = {}) {
    const user = new IrcUser(port);
    user.send(
      ...(password ? [`PASS ${password}`] : []),
      `NICK ${nick}`,
      `USER ${nick.replace(/\W/g, '')} 0 * :${nick}`,
    );
    await user.sees(/ (376|422) /);
    if (channels.length > 0) await user.do(`JOIN ${channels.join(',')}`);
    return user;
  }

  constructor(port) {
    let rest = '';
    this.socket = connect({ port, host: '127.0.0.1', noDelay: true }).setEncoding('utf8');
    this.socket.on('error', () => this.socket.destroy());
    this.socket.on('data', (text) => {
      const lines = (rest + text).split('\r\n');
      rest = lines.pop();
      for (const line of lines) {
        if (line.startsWith('PING')) this.send(line.replace('PING', 'PONG'));
        this.lines.push(line);
        this.onLine?.(line);
      }
    });
  }

  send(...lines) {
    this.socket.write(lines.map((line) => `${line}\r\n`).join(''));
  }

  /** Sends lines, and gives what came back by the time the server had handled them. */
  async do(...lines) {
    const from = this.lines.length;
    const token = `sync${++this.syncs}`;
    this.send(...lines, `PING :${token}`);
    await this.sees(new RegExp(`PONG .*${token}$`), from);
    return this.lines.slice(from).join('\n');
  }

  sees(pattern, from = 0) {
    return until(
      () => this.lines.slice(from).find((line) => pattern.test(line)),
      () => `${pattern} in:\n${this.lines.slice(-25).join('\n')}`,
    );
  }

  /** Says something, and gives the bot's first answer. */
  async ask(target, text, pattern = /./) {
    const from = this.lines.length;
    this.send(`PRIVMSG ${target} :${text}`);
    const line = await this.sees(new RegExp(`^:Feed\\S+ PRIVMSG \\S+ :.*(?:${pattern.source})`), from);
    return line.slice(line.indexOf(' :') + 2);
  }

  /** What the bot has said to a channel or nick. */
  heard(target) {
    return this.lines.flatMap((line) => {
      const [, to, text] = /^:Feed\S+ (?:PRIVMSG|NOTICE) (\S+) :(.*)/.exec(line) ?? [];
      return to?.toLowerCase() === target.toLowerCase() ? [text] : [];
    });
  }

  hears(target, pattern) {
    return until(
      () => this.heard(target).find((text) => pattern.test(text)),
      () => `${pattern} in ${target}:\n${this.lines.slice(-25).join('\n')}`,
    );
  }

  /** The numbers of the stories that were posted to a channel, in order. */
  stories(channel = '#news') {
    return this.heard(channel)
      .flatMap((text) => /Story (\d+)/.exec(text)?.[1] ?? [])
      .map(Number);
  }
}
