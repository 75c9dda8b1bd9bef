import { setImmediate } from 'node:timers/promises';
import type { Sql } from './sql.js';

const SEARCHED_AT_ONCE = 2000;
const MOST_WORDS = 12;

/** Without letter case, and without the accents of Latin letters. */
function caseless(text: string): string {
  const lowered = text.toLowerCase();
  return /[^\0-\x7f]/.test(lowered) ? lowered.normalize('NFD').replace(/(?<=[a-z])\p{M}+/gu, '') : lowered;
}

/** A word of three letters or more may be the start of a longer one. In scripts without spaces, it may stand anywhere. */
function patternOf(word: string): RegExp {
  if (/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]/u.test(word)) return new RegExp(word);
  return new RegExp(`(?<![\\p{L}\\p{N}])${word}${word.length > 2 ? '' : '(?![\\p{L}\\p{N}])'}`, 'u');
}

/** Picks the numbers of the lines that have all the words. Each line is a number, a tab and a text. */
function finderOf(text: string): (lines: string) => number[] {
  const words =
    caseless(text)
      .match(/[\p{L}\p{N}\p{M}]+/gu)
      ?.slice(0, MOST_WORDS) ?? [];
  const patterns = words.map(patternOf);
  const mayMatch = (searched: string): boolean =>
    words.length > 0 && words.every((word) => searched.includes(word));
  const matches = (line: string): boolean =>
    mayMatch(line) && patterns.every((pattern) => pattern.test(line.slice(line.indexOf('\t'))));
  return (lines) => {
    const searched = caseless(lines);
    return mayMatch(searched)
      ? searched
          .split('\n')
          .filter(matches)
          .map((line) => parseInt(line))
      : [];
  };
}

export interface WordSearch {
  /** Selects a `number` and a `text` from rows whose number is below `@before`. */
  rows: string;
  values: object;
  words: string;
  limit: number;
}

/**
 * The numbers of the rows that have all the words, highest first. It reads in slices, and lets the bot work in between.
 * An index could not promise that for every word.
 */
export async function searchWords(sql: Sql, { rows, values, words, limit }: WordSearch): Promise<number[]> {
  const query = `SELECT min(number) AS lowest, group_concat(number || char(9) || replace(text, char(10), ' '), char(10)) AS lines
    FROM (${rows} ORDER BY number DESC LIMIT ${SEARCHED_AT_ONCE})`;
  const numbersIn = finderOf(words);
  const found: number[] = [];
  let before = Number.MAX_SAFE_INTEGER;
  while (found.length < limit && sql.isOpen) {
    const slice = sql.row<{ lowest: number; lines: string | null }>(query, { ...values, before });
    if (!slice?.lines) break;
    found.push(...numbersIn(slice.lines).sort((a, b) => b - a));
    before = slice.lowest;
    await setImmediate();
  }
  return found.slice(0, limit);
}
