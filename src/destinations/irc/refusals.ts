import type { IrcMessage } from 'irc-framework';
import type { Session } from './session.js';

/** Refusals of a line that name neither its target nor its command. */
const NAMELESS = ['411', '412', '417'];
const RATE_LIMITS = ['263', '439', '480', '707'];
const RATE_LIMIT_WORDS = /flood|throttl|too (?:fast|quickly)|slow.?mode|rate.?limit|wait \d+/i;
/** Server notices that name a channel but refuse nothing: invitations, knocks and replays. */
const ANNOUNCEMENT = /\b(?:invit|knock|replaying)/i;

export function isErrorReply({ command }: IrcMessage): boolean {
  return /^(?:[45]\d\d|7(?:07|1[2-7]|4[2-3])|9[2-9]\d|FAIL)$/.test(command);
}

/** Whether a refusal is a rate limit, and so only temporary. */
export function isRateLimit({ command, params, tags }: IrcMessage): boolean {
  const withoutChannels = params.at(-1)?.replace(/[#&]\S+/g, '');
  return RATE_LIMITS.includes(command) || RATE_LIMIT_WORDS.test(`${tags['msg-id']} ${withoutChannels}`);
}

/** Whether a reply is an error code that refuses a line to this target. */
export function refusesByCode(reply: IrcMessage, target: string, session: Session): boolean {
  const { command, params } = reply;
  const refusedCommand = { FAIL: params[0], '263': params[1], '421': params[1] }[command];
  if (NAMELESS.includes(command) || /^(?:PRIVMSG|NOTICE|TOPIC)$/.test(refusedCommand ?? '')) return true;
  return (
    isErrorReply(reply) &&
    params.slice(1, -1).some((name) => session.lowerCase(name) === session.lowerCase(target))
  );
}

/**
 * Whether a server NOTICE refuses a line to this target, as some servers do instead of an error code. The
 * wording varies, so any notice to or about the target counts, except an announcement.
 */
export function refusesByNotice(
  { command, params, ident }: IrcMessage,
  target: string,
  session: Session,
): boolean {
  const [addressee, text = ''] = params;
  if (command !== 'NOTICE' || ident || ANNOUNCEMENT.test(text.replace(target, ''))) return false;
  const words = text.split(' ').flatMap((word) => [word, word.replace(/^["'(\x02]+|["').,:!\x02]+$/g, '')]);
  return [addressee, ...words].some((name) => session.lowerCase(name) === session.lowerCase(target));
}
