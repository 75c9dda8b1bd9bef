import { MISREAD_CHARACTER } from './double-encoding.js';
import { DAY, HOUR, MINUTE, SECOND } from './units.js';

export function count(number: number, one: string, many: string = `${one}s`): string {
  const digits = String(number).replace(/\B(?=(\d{3})+$)/g, ',');
  return `${digits} ${number === 1 ? one : many}`;
}

/** A length of time, rounded, in the units of the config. */
export function duration(milliseconds: number): string {
  if (milliseconds >= 2 * DAY) return `${Math.round(milliseconds / DAY)}d`;
  if (milliseconds >= HOUR) return `${Number((milliseconds / HOUR).toFixed(1))}h`;
  if (milliseconds >= 2 * MINUTE) return `${Math.round(milliseconds / MINUTE)}m`;
  if (milliseconds >= SECOND) return `${Math.round(milliseconds / SECOND)}s`;
  return `${Math.max(Math.round(milliseconds), 0)}ms`;
}

/** "5m ago" or "in 5m". */
export function relative(time: number, now: number): string {
  if (Math.abs(time - now) < SECOND) return time < now ? 'just now' : 'now';
  return time < now ? `${duration(now - time)} ago` : `in ${duration(time - now)}`;
}

export function byteSize(bytes: number): string {
  if (bytes >= 2 ** 20) return `${Number((bytes / 2 ** 20).toFixed(1))} MB`;
  return bytes >= 1024 ? `${Math.round(bytes / 1024)} KB` : count(bytes, 'byte');
}

export function listed(words: readonly string[], conjunction: string = 'and'): string {
  return words.length < 2
    ? words.join('')
    : `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1)}`;
}

export function alternatives(words: readonly string[]): string {
  return listed(words, 'or');
}

/** A piece of outside text that is short enough to quote in a message. */
export function excerpt(text: string, length: number = 80): string {
  return text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;
}

const LINE_BREAKS = /[\t-\r\x85\u2028\u2029]+/g;
// Control codes, and the bidirectional marks that would reverse the rest of a line.
const CONTROLS = /\x1b\[[\d;]*m|[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufeff]/g;

/** Makes outside text safe for one line of IRC, a terminal or a log. */
export function oneLine(text: string): string {
  return text.replace(LINE_BREAKS, ' ').replace(CONTROLS, '').toWellFormed();
}

/** JSON that is safe to print to a terminal. `JSON.stringify` escapes only the control codes below 0x20. */
export function printableJson(value: unknown, clean: (text: string) => string = String): string {
  return JSON.stringify(value, (_key, part: unknown) =>
    typeof part === 'string' ? clean(part) : part,
  ).replace(
    /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function collapseSpaces(text: string): string {
  return text.replace(/\s{2,}|[^\S ]/g, ' ').trim();
}

const MISREAD_OR_SPACES = new RegExp(`(${MISREAD_CHARACTER})|\\s+`, 'g');

/**
 * `collapseSpaces` for text that has not been through `repairDoubleEncoding`, where a no-break space may be
 * one byte of a misread character.
 */
export function collapseRawSpaces(text: string): string {
  if (!text.includes('\xa0')) return collapseSpaces(text);
  return text
    .replace(MISREAD_OR_SPACES, (_found, character?: string) => character ?? ' ')
    .replace(/^ | $/g, '');
}
