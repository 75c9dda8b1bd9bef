import { type Feed, lowerAscii, type Role, targetKey } from '../config/config.js';
import type { CommandRequest } from '../deliver/destination.js';
import type { Reply } from '../deliver/replies.js';
import type { Intake } from '../intake/intake.js';
import type { BotView } from '../operate/overview.js';
import type { Plugins } from '../plugins/index.js';
import type { ReadingTools } from '../read/tools.js';
import { UserError } from '../runtime/errors.js';
import { type Message, plainMessage } from '../text/message.js';
import { suggestion } from '../text/suggestions.js';
import { collapseSpaces, excerpt, oneLine } from '../text/wording.js';

export interface Controls extends BotView {
  reading: ReadingTools;
  intake: Intake;
  plugins: Plugins;
  reload(): Promise<string>;
  quit(status: number, reason: string): void;
}

export interface Call {
  bot: Controls;
  request: CommandRequest;
  role: Role;
  /** What follows the command's name. */
  args: string;
  /** How many lines the answer may have now. A longer one is not sent. */
  room(): number;
  /** The commands that this person may run. */
  allowed: Command[];
}

/** `onDone` is for a command that must know whether the line arrived. */
export type AnswerLine = Message & Pick<Reply, 'onDone'>;
export type Answer = string | (string | AnswerLine)[];

/** A handler may throw a UserError, whose message is then the answer. */
export interface Command {
  name: string;
  usage?: string;
  permission: Role;
  help: string;
  answersPrivately?: boolean;
  /** Its answers quote posts, whose links must stay whole even if a variable holds their host. */
  quotesPosts?: boolean;
  handler(call: Call): Answer | Promise<Answer>;
  /** The same facts, for `--json`: one object, or one for each line. */
  report?(call: Call): object | Promise<object[]>;
}

export function splitCommand(text: string): { name: string; args: string } {
  const [name = '', ...words] = collapseSpaces(oneLine(text)).split(' ');
  return { name, args: words.join(' ') };
}

/** How secrets are taken out of a command's answer. */
export function hiderFor({ secrets }: Controls, { quotesPosts }: Partial<Command>): (text: string) => string {
  return (text) => (quotesPosts ? secrets.hideInPost(text) : secrets.hide(text));
}

export function messagesOf(answer: Answer): AnswerLine[] {
  return [answer].flat().map((line) => (typeof line === 'string' ? plainMessage(line) : line));
}

/** Why a name matches no feed. */
function noSuchFeed(name: string, feeds: Feed[]): string {
  if (feeds.some(({ place }) => lowerAscii(place.label) === lowerAscii(name)))
    return `Name a feed of ${name}; "feeds ${name}" lists them`;
  if (/^\S*#\S*$/.test(name)) return `There is no channel ${excerpt(name, 40)} in the config`;
  const names = feeds.map((feed) => feed.name);
  return `There is no feed "${excerpt(name, 40)}"${suggestion(name, names) || '; "feeds" lists them'}`;
}

/**
 * The feed that `NAME` or `#channel NAME` means. One in the channel that was asked in wins over others.
 * For somebody without a role, there are no others.
 */
export function findFeed({ bot, request, role, args }: Call): Feed {
  if (!args) throw new UserError('Name a feed; "feeds" lists them');
  const isHere = ({ place }: Feed): boolean =>
    request.channel !== undefined && targetKey(place) === targetKey(request.channel);
  const feeds = bot.config().feeds.filter((feed) => role !== 'anyone' || isHere(feed));
  const named = feeds.filter(({ name, place }) =>
    [name, `${place.label} ${name}`].some((each) => each.toLowerCase() === args.toLowerCase()),
  );
  const exact = named.filter(({ name }) => args.endsWith(name));
  const [feed, other] =
    [exact.filter(isHere), named.filter(isHere), exact, named].find((found) => found.length > 0) ?? [];
  if (!feed) throw new UserError(noSuchFeed(args, feeds));
  if (other)
    throw new UserError(`Several feeds have that name. Say which, as in "${feed.place.label} ${feed.name}"`);
  return feed;
}

/** For a feed whose name ends like an argument, as `Top 10` does. */
export function isFeedName({ bot }: Call, words: string): boolean {
  return bot.config().feeds.some(({ name }) => name.toLowerCase() === words.toLowerCase());
}
