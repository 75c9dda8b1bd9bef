import { stripVTControlCharacters } from 'node:util';
import type { CommandSettings } from '../config/schema/global-schema.js';
import { labelOf } from '../deliver/recorder.js';
import { messageOf, UserError } from '../runtime/errors.js';
import { ProgramFailure, runProgram } from '../runtime/program.js';
import { decodeText } from '../text/charset.js';
import { count } from '../text/wording.js';
import type { Answer, Call, Command } from './command.js';

const MOST_LINES = 4;
const MOST_AT_ONCE = 4;
const MOST_OUTPUT = 2 ** 20;

let running = 0;

async function run(
  { run: template, env }: CommandSettings,
  { bot, request, args, role }: Call,
): Promise<Answer> {
  const config = bot.config();
  const values = new Map([
    ['{args}', args],
    ['{nick}', request.nick],
    ['{channel}', request.channel ? labelOf(request.channel, config) : ''],
  ]);
  // Checked for each word, in case the program splits its argument again.
  if (template.some((part) => /(?:^|\s)-|^\+/.test(values.get(part) ?? '')))
    throw new UserError('No argument may start with - or +', 2);
  if (running >= MOST_AT_ONCE) throw new UserError('Too many programs are running; try again in a moment');
  const command = template.flatMap((part) => (part === '{args}' && !args ? [] : (values.get(part) ?? part)));
  running++;
  try {
    const limits = { time: config.limits.parse.time, size: Math.min(config.limits.size, MOST_OUTPUT) };
    const output = await runProgram({
      command,
      env,
      folder: config.folder,
      limits,
      signal: bot.reading.fetcher.signal,
    });
    const lines = stripVTControlCharacters(decodeText(output))
      .split(/[\r\n]+/)
      .filter((line) => line.trim());
    if (lines.length <= MOST_LINES) return lines.length > 0 ? lines : 'Done, with no output';
    return [...lines.slice(0, MOST_LINES - 1), `(and ${count(lines.length - MOST_LINES + 1, 'more line')})`];
  } catch (error) {
    throw new UserError(
      role === 'anyone' && error instanceof ProgramFailure ? error.summary : messageOf(error),
    );
  } finally {
    running--;
  }
}

/** A command from the config's `commands`. */
export function programCommand(name: string, settings: CommandSettings): Command {
  return {
    name,
    usage: settings.run.includes('{args}') ? '[TEXT]' : undefined,
    permission: settings.who,
    help: settings.help ?? 'runs a program',
    handler: (call) => run(settings, call),
  };
}
