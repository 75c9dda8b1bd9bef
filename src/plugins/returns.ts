import type { Target } from '../config/config.js';
import { isRecord } from '../parse/types.js';
import { count, excerpt, oneLine } from '../text/wording.js';

/** Of one call, to one place. */
const MOST_LINES = 5;
const LONGEST_LINE = 2000;
/** Of one call, to all places together. */
export const MOST_TEXTS = 5000;

/** A handler gave back something that cannot be used. */
export class BadReturn extends Error {}

/** A channel or a chat service; or, with a `nick`, a person. */
export interface Audience extends Target {
  nick?: string;
  account?: string;
}

/** What one call says to one audience. */
export interface Utterance {
  audience: Audience;
  texts: string[];
}

/** What a handler returned, in its two forms. */
export interface Speech {
  answers: string[];
  addressed: { to: string; account?: string; text: string }[];
}

export function readSpeech(returned: unknown): Speech {
  const speech: Speech = { answers: [], addressed: [] };
  const isText = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';
  for (const item of [returned].flat(Infinity)) {
    if (isText(item)) speech.answers.push(String(item));
    else if (isRecord(item) && typeof item.to === 'string' && isText(item.text))
      speech.addressed.push({
        to: item.to,
        account: item.account ? String(item.account) : undefined,
        text: String(item.text),
      });
    else if (item)
      throw new BadReturn('a handler must return text, { to, text }, a list of those, or nothing');
  }
  return speech;
}

/** `hide` takes the secrets out of a line before it is cut. */
export function boundedLines(texts: string[], hide: (line: string) => string): string[] {
  const lines = texts.flatMap((text) => text.match(/[^\s\p{Cc}][^\r\n]*/gu) ?? []);
  const shown = lines.length > MOST_LINES ? lines.slice(0, MOST_LINES - 1) : lines;
  const rest = shown === lines ? [] : [`(and ${count(lines.length - shown.length, 'more line')})`];
  const cleaned = shown.map((line) =>
    excerpt(hide(oneLine(line.slice(0, 2 * LONGEST_LINE))).trim(), LONGEST_LINE),
  );
  return [...cleaned.filter(Boolean), ...rest];
}
