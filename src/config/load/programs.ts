import { basename } from 'node:path';
import { isInherited } from '../../runtime/program.js';
import { listed } from '../../text/wording.js';
import type { CommandSettings } from '../schema/global-schema.js';
import { below, type LoadContext } from './context.js';

export const BUILT_IN_COMMANDS = [
  'help', 'feeds', 'last', 'search', 'status', 'read', 'pause', 'resume', 'drop', 'add', 'remove', 'reload',
  'exit', 'quit', 'fail',
] as const; // prettier-ignore

/** Built-in too, but a command of the same name in the config goes first, since configs had that freedom before. */
export type YieldingCommand = 'more' | 'flush' | 'say' | 'why';

const INTERPRETER = /^(?:\w{0,2}sh|fish|python[\d.]*|perl|ruby|node|php)$/;

/** Warns of a ${NAME} that stands for one of the bot's variables, which the program will not get. */
export function checkVariables(
  command: string[],
  env: Record<string, string> = {},
  { environment, report }: LoadContext,
): void {
  for (const [reference, name = ''] of command.join(' ').matchAll(/\$\{(\w+)\}/g)) {
    if (environment[name] && !isInherited(name) && !(name in env))
      report(
        [],
        `${reference} is not filled in here, since any user can list a program's arguments; pass it under env`,
        'warning',
      );
  }
}

export function checkCommand(name: string, { run, env }: CommandSettings, context: LoadContext): void {
  const { report } = context;
  checkProgram(run, env, ['{args}', '{nick}', '{channel}'], below(context, ['run']));
  if (!/^[a-z][\w-]*$/i.test(name)) report([], 'must be one word');
  if (BUILT_IN_COMMANDS.some((taken) => taken === name.toLowerCase()))
    report([], 'is a built-in command; choose another name');
}

/** Refuses each way in which outside text could become more than one plain argument. */
export function checkProgram(
  run: string[],
  env: Record<string, string> | undefined,
  placeholders: string[],
  context: LoadContext,
): void {
  const { report } = context;
  checkVariables(run, env, context);
  for (const [index, argument] of run.entries()) {
    const placeholder = placeholders.find((each) => argument.includes(each));
    if (!placeholder && /^\{\w+\}$/.test(argument))
      report(
        [index],
        `${argument} is passed as it stands; only ${listed(placeholders)} are filled in`,
        'warning',
      );
    if (!placeholder) continue;
    const before = run.slice(0, index).findLast((earlier) => !earlier.startsWith('-'));
    if (placeholder !== argument) report([index], `${placeholder} must be a whole argument by itself`);
    else if (before === undefined || INTERPRETER.test(basename(before))) {
      report([index], `${placeholder} would be run as code here; pass it to a script instead`);
    }
  }
}
