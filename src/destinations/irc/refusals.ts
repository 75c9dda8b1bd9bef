import type { IrcMessage } from 'irc-framework';
import type { Session } from './session.js';

/** Refusals of a line that name neither its target nor its command. */
const NAMELESS = ['411', '412', '417'];
const RATE_LIMITS = ['263', '439', '480', '707'];
const RATE_LIMIT_WORDS = /flood|throttl|too (?:fast|quickly)|slow.?mode|rate.?limit|wait \d+/i;
/** What servers say of a channel unasked. */
const ANNOUNCEMENT = /\b(?:invit|knock|replaying)/i;

export function isErrorReply({ command }: IrcMessage): boolean {
  return /^(?:[45]\d\d|7(?:07|1[2-7]|4[2-3])|9[2-9]\d|FAIL)$/.test(command);
}

/** Whether a refusal passes by itself. */
export function isRateLimit({ command, params, tags }: IrcMessage): boolean {
  const withoutChannels = params.at(-1)?.replace(/[#&]\S+/g, '');
  return RATE_LIMITS.includes(command) || RATE_LIMIT_WORDS.test(`${tags['msg-id']} ${withoutChannels}`);
}

/** Whether a reply says no, by its code, to a line for this target. */
export function refusesByCode(reply: IrcMessage, target: string, session: Session): boolean {
  const { command, params } = reply;
  const refusedCommand = { FAIL: params[0], '263': params[1], '421': params[1] }[command];
  if (NAMELESS.includes(command) || /^(?:PRIVMSG|NOTICE|TOPIC)$/.test(refusedCommand ?? '')) return true;
  return (
    isErrorReply(reply) &&
    params.slice(1, -1).some((name) => session.lowerCase(name) === session.lowerCase(target))
  );
}

/** Some servers say no with a notice of their own, to the target or about it. Its words differ from server to server. */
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
