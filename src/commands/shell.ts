import type { CommandRequest } from '../deliver/destination.js';
import type { ShellAnswer, ShellQuestion } from '../operate/control-socket.js';
import { ailmentOf } from '../operate/overview.js';
import { UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { textOf } from '../text/message.js';
import { suggestion } from '../text/suggestions.js';
import { excerpt, oneLine, printableJson } from '../text/wording.js';
import { type Call, type Controls, hiderFor, messagesOf, splitCommand } from './command.js';
import { COMMANDS, commandsOf } from './table.js';

function requestOf(text: string, destination: string): CommandRequest {
  return {
    text,
    // No nick has a space, so nothing meant for the asker can reach somebody on IRC.
    nick: 'the shell',
    sender: 'the shell',
    destination,
    replyTo: '',
    role: async () => 'admin',
    account: async () => undefined,
    channels: async () => [],
  };
}

/** Runs what comes over the control socket, as an admin's command. */
export async function answerShell(question: ShellQuestion, bot: Controls, log: Log): Promise<ShellAnswer> {
  if (question.kind === 'health') {
    const ailment = ailmentOf(bot);
    return { lines: [ailment ?? 'ok'], status: ailment ? 1 : 0 };
  }
  const { name, args } = question.kind === 'do' ? splitCommand(question.text) : question;
  const allowed = question.kind === 'do' ? commandsOf(bot.config()) : COMMANDS;
  const command = allowed.find((each) => each.name === name.toLowerCase());
  if (!command) {
    const nearest = suggestion(
      name,
      allowed.map((each) => each.name),
    );
    return {
      lines: [`No command "${excerpt(name, 40)}"${nearest || '; try "feedcrier do help"'}`],
      status: 2,
    };
  }
  log[question.kind === 'do' ? 'info' : 'debug'](
    `Command "${excerpt(`${name} ${args}`.trim(), 200)}" from the shell`,
  );

  const request = requestOf(`${name} ${args}`, bot.config().main);
  const call: Call = { bot, request, role: 'admin', args, room: () => Infinity, allowed };
  const shown = (text: string): string => oneLine(hiderFor(bot, command)(text));
  try {
    if ('asJson' in question && question.asJson && command.report)
      return {
        lines: [await command.report(call)].flat().map((row) => printableJson(row, shown)),
        status: 0,
      };
    const answer = messagesOf(await command.handler(call));
    for (const { onDone } of answer) onDone?.(true);
    return { lines: answer.map(({ spans }) => shown(textOf(spans))), status: 0 };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return { lines: [shown(error.message)], status: error.exitStatus };
  }
}
