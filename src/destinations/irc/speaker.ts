import type { IrcMessage } from 'irc-framework';
import { type Outcome, SENT } from '../../deliver/destination.js';
import type { Message } from '../../message.js';
import { type Channel, type Channels, isErrorReply } from './channels.js';
import { ircText, roomFor, withoutCodes, withSection } from './line.js';
import type { Session } from './session.js';

const CUT_OFF: Outcome = {
  status: 'retry',
  why: 'lost',
  reason: 'the connection ended before the server confirmed the line',
};
/** Refusals of a line that do not name its target. */
const NAMELESS_REFUSALS = ['263', '411', '412', '417', '451'];

/** Sends lines, and finds out whether the server took them. */
export class Speaker {
  hasDelivered = false;

  constructor(
    private readonly session: Session,
    private readonly channels: Channels,
  ) {}

  async say(to: string, message: Message): Promise<Outcome> {
    const { session } = this;
    const channel = this.channels.get(to);
    const target = channel?.name ?? to;
    const verb = message.notice ? 'NOTICE' : 'PRIVMSG';
    const text = ircText(message, roomFor(session.prefix, verb, target), !channel?.isColourless);
    if (!text)
      return {
        status: 'never',
        reason: text === undefined ? 'its link is too long for an IRC line' : 'its line is empty',
      };

    // The text is not compared, because servers strip colours from it and censor it.
    const isEcho = ({ command, nick, params, tags }: IrcMessage): boolean =>
      command === verb &&
      !tags.batch &&
      session.isMe(nick) &&
      session.fold(params[0]) === session.fold(target);
    const expectsEcho = session.hasCapability('echo-message');
    // Servers may refuse a NOTICE without a word, so with no echo to tell, we look before we send.
    const barrier = channel && message.notice && !expectsEcho ? await this.barrierOf(channel) : undefined;
    if (barrier) return { status: 'retry', why: 'refused', reason: barrier };
    session.takeTurn();
    // Judged as it arrives, because the same read may go on to give us another nick.
    let wasEchoed = false;
    const ends = (reply: IrcMessage): boolean => (wasEchoed = isEcho(reply)) || this.refuses(reply, target);
    const sender = session.fold(session.nick);
    const replies = await session.ask(`${verb} ${target} :${text}`, expectsEcho ? ends : undefined);
    if (!replies) return CUT_OFF;
    const refusal = replies.find((reply) => this.refuses(reply, target));
    // A kick that crossed our line came first, so the channel never saw it.
    const wasOutside =
      channel &&
      replies.some(
        ({ command, params }) =>
          command === 'KICK' &&
          this.channels.get(params[0]) === channel &&
          (session.fold(params[1]) === sender || session.isMe(params[1])),
      );
    if (expectsEcho ? wasEchoed : !refusal && !(wasOutside && message.notice)) {
      this.hasDelivered = true;
      return SENT;
    }
    if (channel && !channel.isJoined) return { status: 'later' };
    const said = refusal?.params.at(-1) ?? 'the line was dropped without a word';
    return {
      status: 'retry',
      why: 'refused',
      reason: channel ? await this.diagnose(channel, said, text !== withoutCodes(text)) : said,
    };
  }

  async setTopic(to: string, section: string, link: string): Promise<Outcome> {
    const { session } = this;
    const name = this.channels.get(to)?.name ?? to;
    const current = await session.ask(`TOPIC ${name}`);
    if (!current) return CUT_OFF;
    const before = this.about(current, '332', name)?.[2] ?? '';
    const topic = withSection(before, section, link);
    if (topic === before) return SENT;
    const room = Math.min(
      roomFor(session.prefix, 'TOPIC', name),
      Number(session.option('TOPICLEN')) || Infinity,
    );
    if (Buffer.byteLength(topic) > room)
      return { status: 'never', reason: `the topic would be longer than ${room} bytes; shorten it` };
    session.takeTurn();
    const replies = await session.ask(`TOPIC ${name} :${topic}`);
    const refusal = replies?.find((reply) => this.refuses(reply, name));
    if (!refusal) return replies ? SENT : CUT_OFF;
    return {
      status: 'retry',
      why: 'refused',
      reason: `the server says "${refusal.params.at(-1)}". Give the bot ops, or unset +t`,
    };
  }

  private refuses(reply: IrcMessage, target: string): boolean {
    const { command, params } = reply;
    if (
      NAMELESS_REFUSALS.includes(command) ||
      (command === 'FAIL' && /^(?:PRIVMSG|NOTICE|TOPIC)$/.test(params[0] ?? ''))
    )
      return true;
    return (
      isErrorReply(reply) &&
      params.slice(1, -1).some((name) => this.session.fold(name) === this.session.fold(target))
    );
  }

  private about(replies: IrcMessage[] | undefined, code: string, name: string): string[] | undefined {
    return replies?.find(
      ({ command, params }) => command === code && this.session.fold(params[1]) === this.session.fold(name),
    )?.params;
  }

  /** The channel's modes, and our standing in it: '' for a plain member, undefined if we are not there. */
  private async inspect({ name }: Channel): Promise<{ modes: string; rank?: string }> {
    const { session } = this;
    session.write(`MODE ${name}`);
    const replies = await session.ask(`NAMES ${name}`);
    const lists = replies?.filter(
      ({ command, params }) => command === '353' && session.fold(params[2]) === session.fold(name),
    );
    const members = lists
      ?.flatMap(({ params }) => params.at(-1)?.split(' ') ?? [])
      .map((entry) => /^([~&@%+!]*)([^!]*)/.exec(entry));
    const rank = members?.find((member) => session.isMe(member?.[2]))?.[1];
    // Only a list that came to its end can show that we are missing from it.
    return {
      modes: this.about(replies, '324', name)?.[2] ?? '',
      rank: this.about(replies, '366', name) ? rank : '',
    };
  }

  private async barrierOf(channel: Channel): Promise<string | undefined> {
    const { modes, rank } = await this.inspect(channel);
    return modes.includes('m') && rank === '' ? this.moderated() : undefined;
  }

  private moderated(): string {
    return `the channel is moderated. Give the bot voice (+v ${this.session.nick})`;
  }

  /** All refusals share one code, so the cause is read from the channel. */
  private async diagnose(channel: Channel, said: string, hadCodes: boolean): Promise<string> {
    const { modes, rank } = await this.inspect(channel);
    if (rank === undefined) {
      if (channel.isJoined) this.channels.lost(channel, 'the server says that the bot is not there');
      return 'the bot is not in the channel, and will join it again';
    }
    if (modes.includes('m') && !rank) return this.moderated();
    if (modes.includes('c') && hadCodes) {
      channel.isColourless = true;
      return "the channel blocks colours (+c), so lines go there without them. Unset +c, or remove the feed's style";
    }
    return `the server says "${said}". Lift the ban, quiet or filter that matches, or give the bot voice (+v ${this.session.nick})`;
  }
}
