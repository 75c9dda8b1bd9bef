import type { IrcMessage } from 'irc-framework';
import { type Failure, type SendResult, SENT } from '../../deliver/destination.js';
import type { Clock } from '../../runtime/clock.js';
import type { Message } from '../../text/message.js';
import { MINUTE } from '../../text/units.js';
import type { Channel, Channels } from './channels.js';
import { ircText, roomFor, withoutCodes, withSection } from './line.js';
import { isRateLimit, refusesByCode, refusesByNotice } from './refusals.js';
import type { Session } from './session.js';

/** For this long after a refusal, a ban that matches us is taken to apply. Then one line is sent to test it. */
const RETEST_AFTER = 10 * MINUTE;

const retry = (why: Failure, reason: string): SendResult => ({ status: 'retry', why, reason });
const CUT_OFF = retry('lost', 'the connection ended before the server confirmed the line');

interface OutgoingLine {
  /** Unset for a line to a nick. */
  channel?: Channel;
  target: string;
  isNotice: boolean;
  text: string;
}

/** What the server's replies say about a line that we sent. */
interface Outcome {
  isEchoed: boolean;
  refusal?: IrcMessage;
  /** Why the channel may not have seen the line, whatever else was said. */
  doubt?: string;
}

const commandOf = (isNotice: boolean): string => (isNotice ? 'NOTICE' : 'PRIVMSG');

/** Sends lines, and finds out whether the channel got them. */
export class Speaker {
  hasDelivered = false;

  constructor(
    private readonly session: Session,
    private readonly channels: Channels,
    private readonly clock: Clock,
  ) {}

  async say(to: string, message: Message): Promise<SendResult> {
    const channel = this.channels.get(to);
    const isNotice = message.notice === true;
    const blocked = await this.resultIfBlocked(channel, isNotice);
    if (blocked) return blocked;

    const target = channel?.serverName ?? to;
    const text = this.textFor(message, target, channel);
    if (text === undefined) return { status: 'never', reason: 'its link is too long for an IRC line' };
    if (text === '') return { status: 'never', reason: 'its line is empty' };

    const line = { channel, target, isNotice, text };
    return this.conclude(line, await this.send(line));
  }

  async setTopic(to: string, section: string, link: string): Promise<SendResult> {
    const { session } = this;
    const name = this.channels.get(to)?.serverName ?? to;
    const current = await session.ask([`TOPIC ${name}`]);
    if (!current) return CUT_OFF;
    const shown = current.find(
      ({ command, params }) => command === '332' && session.lowerCase(params[1]) === session.lowerCase(name),
    );
    const before = shown?.params[2] ?? '';
    const topic = withSection(before, section, link);
    if (topic === before) return SENT;
    const room = Math.min(
      roomFor(session.me.prefix, 'TOPIC', name),
      Number(session.isupport('TOPICLEN')) || Infinity,
    );
    if (Buffer.byteLength(topic) > room)
      return { status: 'never', reason: `the topic would be longer than ${room} bytes; shorten it` };
    session.takeTurn();
    const replies = await session.ask([`TOPIC ${name} :${topic}`]);
    const refusal = replies?.find((reply) => refusesByCode(reply, name, session));
    if (!refusal) return replies ? SENT : CUT_OFF;
    const said = `the server says "${refusal.params.at(-1)}"`;
    return isRateLimit(refusal)
      ? retry('throttled', said)
      : retry('refused', `${said}. Give the bot ops, or unset +t`);
  }

  /** The result for a line that cannot be sent now, or undefined if it can. */
  private async resultIfBlocked(
    channel: Channel | undefined,
    isNotice: boolean,
  ): Promise<SendResult | undefined> {
    const obstacle = channel && (await this.findObstacle(channel, isNotice));
    if (!this.session.isOpen || (channel && !channel.isJoined)) return { status: 'later' };
    return obstacle ? retry('closed', obstacle) : undefined;
  }

  private textFor(message: Message, target: string, channel: Channel | undefined): string | undefined {
    const isNotice = message.notice === true;
    const room = roomFor(this.session.me.prefix, commandOf(isNotice), target);
    return ircText(message, room, !channel || this.takesCodes(channel, isNotice));
  }

  private async conclude(line: OutgoingLine, outcome: Outcome | undefined): Promise<SendResult> {
    if (!outcome) return CUT_OFF;
    if (!this.wasShown(outcome)) return this.explain(line, outcome);
    this.hasDelivered = true;
    return SENT;
  }

  /**
   * What keeps a line from the channel. First refreshes the channel's state, if that is unknown or shows an
   * obstacle.
   */
  private async findObstacle(channel: Channel, isNotice: boolean): Promise<string | undefined> {
    const { state } = channel;
    if (!state.knowsModes) await this.channels.inspect(channel, false);
    const lacksLists = state.hidesRefusals(isNotice) && !state.knowsLists;
    if (lacksLists || this.obstacleIn(channel, isNotice)) await this.channels.inspect(channel, true);
    return this.obstacleIn(channel, isNotice);
  }

  /**
   * An uncertain obstacle, such as a ban, counts only if the server has just refused a line, or would drop
   * one silently. Otherwise the line is sent, and the server decides.
   */
  private obstacleIn({ state }: Channel, isNotice: boolean): string | undefined {
    const wasJustRefused = this.clock.steady() - state.refusedAt < RETEST_AFTER;
    return state.obstacle(isNotice, wasJustRefused || state.hidesRefusals(isNotice));
  }

  private takesCodes({ state }: Channel, isNotice: boolean): boolean {
    return !state.refusesColours && !(state.has('c') && state.hidesRefusals(isNotice));
  }

  /** Undefined if the connection ended first. Each reply is judged as it arrives, since the next may change our nick. */
  private async send(line: OutgoingLine): Promise<Outcome | undefined> {
    const { session } = this;
    const { target, isNotice, text } = line;
    const outcome: Outcome = { isEchoed: false };
    let isSettled = false;
    const judge = (reply: IrcMessage): void => {
      if (isSettled) return;
      const isRefusal = refusesByCode(reply, target, session);
      if (isRefusal || refusesByNotice(reply, target, session)) outcome.refusal ??= reply;
      outcome.doubt ??= this.doubtAfter(reply, line);
      outcome.isEchoed ||= this.isEcho(reply, line);
      isSettled = !session.isBehindBouncer && (isRefusal || outcome.isEchoed);
    };
    const awaitsEcho = session.hasEcho || session.isTwitch;
    session.takeTurn();
    session.on('message', judge);
    const replies = await session.ask(
      [`${commandOf(isNotice)} ${target} :${text}`],
      awaitsEcho ? () => isSettled : undefined,
    );
    session.off('message', judge);
    return replies && outcome;
  }

  /** The text is not compared, because servers strip colours from it and censor it. */
  private isEcho({ command, nick, params, tags }: IrcMessage, { target, isNotice }: OutgoingLine): boolean {
    const { session } = this;
    if (session.isBehindBouncer || session.lowerCase(params[0]) !== session.lowerCase(target)) return false;
    if (session.isTwitch) return command === 'USERSTATE';
    return command === commandOf(isNotice) && !tags.batch && session.me.is(nick);
  }

  /**
   * Why the channel may not have seen a line, judging by one reply. A mode change or kick that arrives while
   * the line is in flight may have come first. The line is then sent again, since a repeat is better than a
   * loss.
   */
  private doubtAfter(
    { command, nick, params }: IrcMessage,
    { channel, isNotice }: OutgoingLine,
  ): string | undefined {
    if (!channel) return undefined;
    const { me } = this.session;
    const [, ranks, name] = /^([~@%+]+)(.+)/.exec(params[0] ?? '') ?? [];
    if (command === commandOf(isNotice) && me.is(nick) && ranks && this.channels.get(name) === channel) {
      channel.state.reachesOperatorsAlone = true;
      return channel.state.obstacle(isNotice, true);
    }
    if (!channel.state.hidesRefusals(isNotice)) return undefined;
    return channel.isJoined ? channel.state.obstacle(isNotice, true) : 'the bot is not in the channel';
  }

  private wasShown({ isEchoed, refusal, doubt }: Outcome): boolean {
    if (doubt) return false;
    return isEchoed || (!this.session.hasEcho && !refusal);
  }

  /**
   * The result for a line that failed. Most refusals share one code, so the cause is read from the channel's
   * state.
   */
  private async explain(
    { channel, isNotice, text }: OutgoingLine,
    { refusal, doubt }: Outcome,
  ): Promise<SendResult> {
    const said = refusal
      ? `the server says "${refusal.params.at(-1)}"`
      : 'the line was dropped without a word';
    if (refusal && isRateLimit(refusal)) return retry('throttled', said);
    if (!channel) return retry('refused', said);
    const { state } = channel;
    if (channel.isJoined) await this.channels.inspect(channel, true);
    if (!channel.isJoined) return { status: 'later' };

    state.refusedAt = this.clock.steady();
    const obstacle = this.obstacleIn(channel, isNotice) ?? doubt;
    if (obstacle) return retry('closed', obstacle);
    if (state.has('c') && text !== withoutCodes(text)) {
      state.refusesColours = true;
      return retry(
        'refused',
        "the channel blocks colours (+c), so lines go there without them. Unset +c, or remove the feed's style",
      );
    }
    return retry(
      'refused',
      `${said}. Lift the ban, quiet or filter that matches, or give the bot voice (+v ${this.session.me.nick})`,
    );
  }
}
