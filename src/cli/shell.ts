import { dirname, resolve } from 'node:path';
import { assertSayable, LONGEST_SAID_LINE, MOST_LINES_AT_ONCE } from '../commands/say-limits.js';
import { askBot, type ShellAnswer, type ShellQuestion } from '../operate/control-socket.js';
import { UserError } from '../runtime/errors.js';
import { decodeText } from '../text/charset.js';
import { inSlices } from '../text/slices.js';
import { count } from '../text/wording.js';
import { type Invocation, print } from './invocation.js';

/** In a request, a longer line counts as several. */
const CHARACTERS_OF_A_LINE = 500;

/** It needs only the config's folder, so it works while the config is broken too. */
async function ask({ configPath }: Invocation, question: ShellQuestion): Promise<ShellAnswer> {
  const answer = await askBot(dirname(resolve(configPath)), question);
  if (answer.status !== 0) throw new UserError(answer.lines.join('\n'), answer.status);
  return answer;
}

async function printAnswer(invocation: Invocation, question: ShellQuestion): Promise<number> {
  for (const line of (await ask(invocation, question)).lines) print(line);
  return 0;
}

export function showStatus(invocation: Invocation, feed: string[], asJson?: boolean): Promise<number> {
  return printAnswer(invocation, { kind: 'built-in', name: 'status', args: feed.join(' '), asJson });
}

export function doCommand(invocation: Invocation, words: string[]): Promise<number> {
  return printAnswer(invocation, { kind: 'do', text: words.join(' ') });
}

/** Whole lines as soon as they have come, so that `tail -f` can be piped in. */
async function* linesOfInput(): AsyncGenerator<string> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of process.stdin) {
    const bytes = Buffer.concat([rest, chunk as Buffer]);
    // In UTF-16, the byte of a line feed may be half of any character.
    const isUtf16 = bytes[0] === 0xff || bytes[0] === 0xfe;
    const end = isUtf16 ? 0 : bytes.lastIndexOf('\n') + 1;
    rest = bytes.subarray(end);
    if (end > 0) yield decodeText(bytes.subarray(0, end));
    // An endless line is refused before its end.
    if (!isUtf16 && rest.length > 4 * LONGEST_SAID_LINE)
      assertSayable(decodeText(rest).split('\r').at(-1) ?? '');
  }
  if (rest.length > 0) yield decodeText(rest);
}

export async function sayLines(invocation: Invocation, channel: string, words: string[]): Promise<number> {
  const request = (text: string): Promise<ShellAnswer> =>
    ask(invocation, { kind: 'built-in', name: 'say', args: `${channel} ${text}` });
  let queued = 0;
  const send = async (text: string): Promise<void> => {
    const lines = text.split(/[\r\n]+/);
    lines.forEach(assertSayable);
    for (const slice of inSlices(lines, MOST_LINES_AT_ONCE, ({ length }) =>
      Math.max(1, length / CHARACTERS_OF_A_LINE),
    )) {
      await request(slice.join('\n'));
      queued += slice.filter((line) => line.trim()).length;
    }
  };
  // With no words, this still tells of a stopped bot or a wrong channel before any input is taken.
  await send(words.join(' '));
  try {
    if (words.length === 0) for await (const text of linesOfInput()) await send(text);
  } catch (error) {
    // Otherwise a second try would repeat them.
    if (queued > 0 && error instanceof UserError)
      error.message += `\nThe first ${count(queued, 'line')} of text had been queued by then`;
    throw error;
  }
  return 0;
}
