import * as z from 'zod';
import { compileTemplate } from '../../python/format.js';
import { compilePattern, type Pattern } from '../../python/regex.js';
import { messageOf } from '../../runtime/errors.js';
import { digestOf } from '../../runtime/hash.js';
import { readDuration } from '../../text/durations.js';
import { COLOURS } from '../../text/message.js';
import { alternatives, collapseSpaces, excerpt } from '../../text/wording.js';

/**
 * A value's JSON Schema, with three flags of ours. `env` allows ${NAME} in it. `secret` hides it, even if it
 * comes from no variable. With `json`, a map or a list arrives as `{ json: its text }`.
 */
type Shape = z.core.JSONSchemaMeta & { env?: true; secret?: true; json?: true };
export type Setting<T> = z.ZodType<T, unknown>;

/** Runs a conversion inside zod, and turns what it throws into an issue. */
export function attempt<T>(context: z.core.$RefinementCtx, convert: () => T, path: PropertyKey[] = []): T {
  try {
    return convert();
  } catch (error) {
    context.addIssue({ code: 'custom', message: messageOf(error), path });
    return z.NEVER;
  }
}

/** A single value. `convert` gives undefined for text that is not `expected`, or throws a better message. */
export function scalar<T>(
  expected: string,
  convert: (text: string) => T | undefined,
  shape: Shape = {},
): Setting<T> {
  const read = (value: unknown): T => {
    if (value === undefined) throw new Error(`is missing; it must be ${expected}`);
    if (typeof value === 'object')
      throw new Error(`must be ${expected}, not a ${Array.isArray(value) ? 'list' : 'map'}`);
    const converted = convert(String(value));
    if (converted !== undefined) return converted;
    throw new Error(`must be ${expected}${shape.secret ? '' : `, not "${excerpt(String(value), 60)}"`}`);
  };
  return z
    .unknown()
    .transform((value, context) => attempt(context, () => read(value)))
    .meta({ type: 'string', ...shape });
}

/** A value of several words, such as `5 minutes`. Spaces are normalised, since pasted text may have no-break ones. */
export function phrase<T>(
  expected: string,
  convert: (text: string) => T | undefined,
  shape: Shape = {},
): Setting<T> {
  return scalar(expected, (value) => convert(collapseSpaces(value)), shape);
}

export function matching(expected: string, form: RegExp, shape: Shape = {}): Setting<string> {
  return scalar(expected, (value) => (form.test(value) ? value : undefined), shape);
}

export function oneOf<const Word extends string>(...words: Word[]): Setting<Word> {
  return scalar(alternatives(words), (value) => words.find((word) => word === value.toLowerCase()), {
    enum: words,
  });
}

export function oneOrMany<T>(item: Setting<T>): Setting<T[]> {
  return z
    .preprocess((value) => (Array.isArray(value) ? value : [value]), z.array(item).min(1))
    .meta({ type: ['string', 'array'] });
}

/** A map that may also be written as the text of its main key. */
export function withShorthand<T>(key: string, map: Setting<T>): Setting<T> {
  return z
    .preprocess((value) => (typeof value === 'string' ? { [key]: value } : value), map)
    .meta({ type: ['string', 'object'] });
}

export function readFlag(value: string): boolean | undefined {
  if (/^(?:true|yes|on)$/i.test(value)) return true;
  return /^(?:false|no|off)$/i.test(value) ? false : undefined;
}

export function readWhole(value: string, least: number, most: number = Infinity): number | undefined {
  return /^\d+$/.test(value) && Number(value) >= least && Number(value) <= most ? Number(value) : undefined;
}

function readSize(value: string): number | undefined {
  const [, number, unit = ''] = /^(\d*\.?\d+) ?([kmg]?)(?:i?b)?$/i.exec(value) ?? [];
  return Math.round(Number(number) * 1024 ** ['', 'k', 'm', 'g'].indexOf(unit.toLowerCase())) || undefined;
}

export function readColour(value: string): number | undefined {
  const index = COLOURS.findIndex((name) => name === value.toLowerCase().replace('gray', 'grey'));
  return index >= 0 ? index : readWhole(value, 0, COLOURS.length - 1);
}

export function readWebUrl(value: string): string | undefined {
  return /^https?:\/\//i.test(value) && URL.canParse(value) ? value : undefined;
}

const TEXT_OR_NUMBER: Shape = { type: ['string', 'number'] };
const ONE_LINE = /^[^\0\r\n]*$/;

export const text = scalar('text', (value) => value, TEXT_OR_NUMBER);
export const line = matching('one line of text', ONE_LINE, TEXT_OR_NUMBER);
export const filePath = matching('the path of a file', /./, { env: true });
export const secret = matching('one line of text', /^[^\0\r\n]+$/, {
  ...TEXT_OR_NUMBER,
  env: true,
  secret: true,
});
export const secretUrl = scalar('an http:// or https:// URL', readWebUrl, { env: true, secret: true });
export const webUrl = scalar('an http:// or https:// URL', readWebUrl, { env: true });
export const flag = scalar('true or false', readFlag, { type: 'boolean' });
export const quantity = scalar('a whole number above 0', (value) => readWhole(value, 1), { type: 'integer' });
export const size = phrase('a size such as 500KB or 32MB', readSize, TEXT_OR_NUMBER);
export const colour = scalar(`one of ${alternatives(COLOURS)}`, readColour, {
  ...TEXT_OR_NUMBER,
  examples: [...COLOURS],
});
export const template = scalar('a format string', compileTemplate);

const A_DURATION = 'a duration such as 30s, 15m, 2h or 7d';
export const timeSpan = phrase(A_DURATION, readDuration, TEXT_OR_NUMBER);
export const positiveTimeSpan = phrase(A_DURATION, (value) => readDuration(value) || undefined);

export interface RequestBody {
  text: string;
  contentType: string;
}

function typeOfText(body: string): string {
  if (/^\s*[[{]/.test(body)) return 'application/json';
  return /^[^\s=]+=\S*$/.test(body) ? 'application/x-www-form-urlencoded' : 'text/plain; charset=utf-8';
}

export const requestBody: Setting<RequestBody> = z
  .unknown()
  .transform((value) => {
    const body = typeof value === 'string' ? value : (value as { json: string }).json;
    return { text: body, contentType: typeOfText(body) };
  })
  .meta({ type: ['string', 'object', 'array'], env: true, json: true });

export const command = z.array(text).min(1);
export const variables = z.record(
  z.string(),
  matching('one line of text', ONE_LINE, { ...TEXT_OR_NUMBER, env: true }),
);
export const headers = z.record(
  z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/),
  matching('one line of Latin text', /^[\t\x20-\x7e\xa0-\xff]*$/, { ...TEXT_OR_NUMBER, env: true }),
);

/** A cache for one load of the config, since anchors and defaults can give one pattern to thousands of feeds. */
const compiledPatterns = new Map<string, Pattern>();

export function forgetPatterns(): void {
  compiledPatterns.clear();
}

function compileOnce(source: string): Pattern {
  try {
    const compiled = compiledPatterns.get(source) ?? compilePattern(source);
    compiledPatterns.set(source, compiled);
    return compiled;
  } catch (error) {
    throw new Error(`bad pattern "${excerpt(source, 60)}": ${messageOf(error)}`);
  }
}

export const pattern = scalar('a pattern', compileOnce, TEXT_OR_NUMBER);

/** A pattern, or lists and maps of them to any depth. */
export const patterns: Setting<Pattern[]> = z
  .unknown()
  .transform((value, context) => {
    const collect = (item: unknown, path: PropertyKey[]): Pattern[] => {
      if (typeof item === 'string') return [attempt(context, () => compileOnce(item), path)];
      const children = Array.isArray(item) ? [...item.entries()] : Object.entries(item ?? {});
      return children.flatMap(([key, child]) => collect(child, [...path, key]));
    };
    return collect(value, []);
  })
  .meta({ type: ['string', 'number', 'array', 'object'] });

/** Words and phrases, one on each line. A long list is much faster to send to a worker thread as a single string. */
export interface WordList {
  lines: string;
  digest: string;
}

const compiledLists = new WeakMap<object, WordList>();

function wordsIn(value: unknown): string[] {
  if (typeof value !== 'string') return Object.values(value ?? {}).flatMap(wordsIn);
  return value.trim() ? [collapseSpaces(value)] : [];
}

/** A word or phrase, or lists and maps of them to any depth. */
export const words: Setting<WordList> = z
  .unknown()
  .transform((value) => {
    const key = typeof value === 'object' && value ? value : {};
    const known = compiledLists.get(key);
    if (known) return known;
    const lines = wordsIn(value).join('\n');
    const list = { lines, digest: digestOf(lines) };
    compiledLists.set(key, list);
    return list;
  })
  .meta({ type: ['string', 'number', 'array', 'object'] });
