import { fit } from '../../deliver/fit.js';
import type { Message } from '../../text/message.js';
import { toIrc, toPlain } from '../styling.js';

/** 512 bytes, less CR and LF. */
const LONGEST_LINE = 510;
const SECTION_JOINT = ' | ';

/** The bytes left for text once the server has put the sender's prefix before a line. */
export function roomFor(prefix: string, command: string, target: string): number {
  return LONGEST_LINE - Buffer.byteLength(`:${prefix} ${command} ${target} :`);
}

/**
 * A zero-width space if the line would start with outside text such as `!kick`. Services and other bots would
 * take that as a command.
 */
function guardOf(spans: Message['spans']): string {
  const first = spans.find((span) => toPlain([span]).trim());
  return first?.role === 'elastic' && /^\s*[!.@$%~+`;,?^&=\\]/.test(toPlain([first])) ? '\u200b' : '';
}

/** The text of a message within `room` bytes, or undefined if its link alone is too long. */
export function ircText({ spans }: Message, room: number, withCodes: boolean = true): string | undefined {
  const render = (parts: Message['spans']): string => guardOf(parts) + (withCodes ? toIrc : toPlain)(parts);
  const fitted = fit(spans, (parts) => Buffer.byteLength(render(parts)) <= room);
  return fitted && render(fitted);
}

/** A topic with one `Name: link` section set, and the others as they were. */
export function withSection(topic: string, name: string, link: string): string {
  const sections = topic.trim() ? topic.split(SECTION_JOINT) : [];
  const index = sections.findIndex((section) => section.startsWith(`${name}: `));
  sections[index < 0 ? sections.length : index] = toPlain([{ text: `${name}: ${link}` }]);
  return sections.join(SECTION_JOINT);
}

export function withoutCodes(text: string): string {
  return text.replace(/\x03(?:\d\d?(?:,\d\d?)?)?|[\x02\x0f\x11\x16\x1d-\x1f]/g, '');
}

/**
 * Hides passwords and keys in a raw line, for the log. It goes by the command, since some secrets are too
 * short, or too encoded, to be found by their text.
 */
export function withoutSecrets(line: string): string {
  return line
    .replace(/^(PASS|AUTHENTICATE(?! (?:PLAIN|EXTERNAL|:?\+)$)|JOIN \S+) .*/, '$1 ***')
    .replace(/(:(?:IDENTIFY|AUTH|LOGIN)\b|\b(?:MODE|324 \S+) [#&]\S* :?\S*k\S*) .*/i, '$1 ***');
}
