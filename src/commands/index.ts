import { type Role, TERMINAL } from '../config/config.js';
import type { CommandRequest } from '../deliver/destination.js';
import { UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { RateLimit } from '../runtime/rate-limit.js';
import { suggestion } from '../text/suggestions.js';
import { MINUTE, SECOND } from '../text/units.js';
import { excerpt } from '../text/wording.js';
import { type Answer, type Command, type Controls, hiderFor, messagesOf, splitCommand } from './command.js';
import { commandsOf } from './table.js';

const RANKS: Record<Role, number> = { anyone: 0, operator: 1, admin: 2 };

/** Runs what people ask for, if they may. */
export class Commands {
  private readonly commandsByHost: RateLimit;
  /** For all who have no role, together: well under what the default pace carries, so posts keep most turns. */
  private readonly publicLines: RateLimit;
  private readonly refusalsLogged: RateLimit;
  private readonly hints: RateLimit;

  constructor(
    private readonly bot: Controls,
    private readonly parts: { log: Log; onError(error: unknown): void },
  ) {
    this.commandsByHost = new RateLimit(bot.clock, 5, 10 * SECOND);
    this.publicLines = new RateLimit(bot.clock, 20, 6 * SECOND);
    this.refusalsLogged = new RateLimit(bot.clock, 20, 10 * SECOND);
    this.hints = new RateLimit(bot.clock, 5, MINUTE);
  }

  /** Says at once whether the text is a command, and runs it. */
  take(request: CommandRequest): boolean {
    const { name: word, args } = splitCommand(request.text);
    const all = commandsOf(this.bot.config());
    const command = all.find(({ name }) => name === word.toLowerCase());
    if (command) this.run(command, args, request, all).catch(this.parts.onError);
    else if (word) this.hint(word, request, all).catch(this.parts.onError);
    return command !== undefined;
  }

  /** Only for those with a role, and not often: two bots that answer every word would talk for ever. */
  private async hint(word: string, request: CommandRequest, all: Command[]): Promise<void> {
    const nearest = suggestion(
      word,
      all.map(({ name }) => name),
    );
    if (request.mayBeForOthers && !nearest) return;
    const role = await request.role();
    if (role === 'anyone' || (request.destination !== TERMINAL && !this.hints.take(request.sender))) return;
    this.reply(request, role, `No command "${excerpt(word, 40)}"${nearest || '; try "help"'}`);
  }

  private async run(command: Command, args: string, request: CommandRequest, all: Command[]): Promise<void> {
    const { log } = this.parts;
    const role = await request.role();
    const mayRun = ({ permission }: Command): boolean => RANKS[role] >= RANKS[permission];
    const deed = `"${excerpt(`${command.name} ${args}`.trim(), 200)}" from ${request.sender}`;
    if (!mayRun(command)) {
      if (this.refusalsLogged.take()) log.warn(`Ignored ${deed}, who is no ${command.permission}`);
      return role === 'anyone' ? undefined : this.reply(request, role, `Only an admin may ${command.name}`);
    }
    // By user and host, because a nick is changed in a moment.
    if (
      role === 'anyone' &&
      !this.commandsByHost.take(`${request.destination} ${request.sender.split('!')[1]}`)
    )
      return;
    log[command.permission === 'anyone' ? 'debug' : 'info'](`Command ${deed}`);
    const asker =
      command.answersPrivately && request.channel
        ? { ...request, channel: undefined, replyTo: request.nick }
        : request;
    const room = (): number =>
      Math.min(
        role === 'anyone' ? this.publicLines.available(request.destination) : Infinity,
        this.bot.delivery.roomForReplies(request.destination),
      );
    try {
      this.reply(
        asker,
        role,
        await command.handler({ bot: this.bot, request, role, args, room, allowed: all.filter(mayRun) }),
        command,
      );
    } catch (error) {
      this.reply(asker, role, error instanceof UserError ? error.message : 'That failed; the log says why');
      if (!(error instanceof UserError)) throw error;
    }
  }

  private reply(
    { destination, replyTo, channel, nick }: CommandRequest,
    role: Role,
    answer: Answer,
    command: Partial<Command> = {},
  ): void {
    const hide = hiderFor(this.bot, command);
    const lines = messagesOf(answer);
    if (role === 'anyone' && !this.publicLines.take(destination, lines.length))
      return lines.forEach(({ onDone }) => onDone?.(false));
    for (const { spans, onDone } of lines) {
      const hidden = spans.map((span) => ({ ...span, text: hide(span.text) }));
      const message = { spans: [...(channel ? [{ text: `${nick}: ` }] : []), ...hidden] };
      this.bot.delivery.reply(destination, {
        to: replyTo,
        message,
        kind: role === 'anyone' ? 'public' : 'privileged',
        onDone,
      });
    }
  }
}
