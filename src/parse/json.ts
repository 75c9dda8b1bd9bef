import { messageOf } from '../runtime/errors.js';
import { excerpt } from '../text/wording.js';
import { type ParseLimits, TooDeep } from './types.js';

const MAY_NEED_CARE = /[:,[]\s*-?(?:\d{16}|NaN|Infinity)|^\s*-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\[^][^"\\]*)*"?|-?\d[\d.e+-]*|(NaN|-?Infinity)/gi;

/**
 * `JSON.parse`, but an integer that it would round, such as a long id, becomes text, and Python's NaN becomes
 * null.
 */
export function parseExactly(text: string): unknown {
  const keep = (token: string, notNumber?: string): string => {
    if (notNumber) return 'null';
    return /^-?\d{16,}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  };
  return JSON.parse(MAY_NEED_CARE.test(text) ? text.replace(STRING_OR_NUMBER, keep) : text);
}

export function readStrictJson(text: string, limits: ParseLimits): unknown {
  assertDepth(text, limits);
  try {
    return parseExactly(text);
  } catch (error) {
    // V8's message quotes a piece of the text that may start inside a secret, which could then not be masked.
    const fault = messageOf(error).replace(
      /, (?:\.\.\.)?".*/s,
      () => `, in a text that starts with "${excerpt(text, 40)}"`,
    );
    throw new SyntaxError(`not valid JSON: ${fault}`);
  }
}

/** Like `readStrictJson`, but mends ordinary damage. */
export function readJson(text: string, limits: ParseLimits): unknown {
  try {
    return readStrictJson(text, limits);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    if (/^\s*<(?:!doctype|html)/i.test(text))
      throw new Error('this is an HTML page, not JSON; check the url');
    try {
      const series = /^[\s\x1e]*[[{]/.test(text) ? readSeries(valuesIn(text), limits) : [];
      if (series.length > 1) return series;
      return readStrictJson(repair(text), limits);
    } catch {
      throw error;
    }
  }
}

/** The objects and lists that follow each other, as in JSON Lines. */
function valuesIn(text: string): string[] {
  const lines = text
    .split('\n')
    .map((line) => line.replace('\x1e', '').trim())
    .filter(Boolean);
  const areWhole = lines.filter((line) => /^\{.*\}$|^\[.*\]$/s.test(line)).length > lines.length / 2;
  // One array may also have an item on each line, but then its first line is no complete value.
  if (areWhole && lines.length > 1 && /[}\]]$/.test(lines[0] ?? '')) return lines;
  const values: string[] = [];
  let depth = 0;
  let start = 0;
  eachBracket(text, (bracket, offset) => {
    if ('[{'.includes(bracket) && depth++ === 0) start = offset;
    if (']}'.includes(bracket) && depth > 0 && --depth === 0) values.push(text.slice(start, offset + 1));
  });
  return values;
}

/** Parses each value on its own, and skips those that are damaged or cut off. */
function readSeries(values: string[], limits: ParseLimits): unknown[] {
  return values.flatMap((value) => {
    try {
      return [readStrictJson(value, limits)];
    } catch (error) {
      if (error instanceof SyntaxError) return [];
      throw error;
    }
  });
}

/** Calls `visit` for each bracket outside a string, until it returns true. */
function eachBracket(text: string, visit: (bracket: string, offset: number) => boolean | void): void {
  const marks = /\\[^]|["[\]{}]/g;
  let inString = false;
  for (let found; (found = marks.exec(text));) {
    if (found[0] === '"') inString = !inString;
    else if (!inString && found[0].length === 1 && visit(found[0], found.index)) return;
  }
}

function assertDepth(text: string, limits: ParseLimits): void {
  let depth = 0;
  eachBracket(text, (bracket) => {
    depth += '[{'.includes(bracket) ? 1 : -1;
    if (depth > limits.depth) throw new TooDeep(limits);
  });
}

/** Drops junk around the value and raw control bytes. A cut-off value keeps the complete items of its outer list. */
function repair(damaged: string): string {
  const text = damaged
    .slice(Math.max(damaged.search(/\{\s*"|\[\s*[{["]/), 0))
    .replace(/[\t\n\r]/g, ' ')
    .replace(/[\0-\x1f]/g, '');
  const open: { closer: string; lastItemEnd?: number }[] = [];
  let end = text.length;
  eachBracket(text, (bracket, offset) => {
    if ('[{'.includes(bracket)) return void open.push({ closer: bracket === '[' ? ']' : '}' });
    open.pop();
    const parent = open.at(-1);
    if (parent) parent.lastItemEnd = offset + 1;
    else end = offset + 1;
    return !parent;
  });
  const list = open.findIndex(({ closer }) => closer === ']');
  const closers = open.slice(0, list + 1).map(({ closer }) => closer);
  return text.slice(0, open[list]?.lastItemEnd ?? end) + closers.reverse().join('');
}
