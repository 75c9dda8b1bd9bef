import { setImmediate } from 'node:timers/promises';
import type { Target } from '../config/config.js';
import type { Sql } from './sql.js';

export interface Posted extends Target {
  id: number;
  feed: string;
  title: string;
  url: string;
  postedAt: number;
}

export interface HistoryQuery {
  /** Unset: every channel. */
  target?: Target;
  /** The name of one of the target's feeds. */
  feed?: string;
  words?: string;
  limit: number;
}

interface Slice {
  earliest: number;
  lines: string | null;
}

const POSTS = 'SELECT id, destination, channel, feed, title, url, posted_at AS postedAt FROM history';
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

/** Picks the ids of the lines that have all the words. Each line is an id, a tab and a text. */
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

const inChannel = (target: Target | undefined): string =>
  target ? 'destination = @destination AND channel = @channel' : 'TRUE';

/** What was posted, for `last`, `search` and the status page. */
export class History {
  constructor(private readonly sql: Sql) {}

  add(
    { destination, channel, feed, title, url, postedAt }: Omit<Posted, 'id'>,
    fold: number | null = null,
  ): void {
    const insert =
      'INSERT INTO history (destination, channel, feed, title, url, posted_at, fold) VALUES (?, ?, ?, ?, ?, ?, ?)';
    this.sql.run(insert, destination, channel, feed, title, url, postedAt, fold);
  }

  /** In the order in which they would have been posted. */
  inFold(fold: number, skip: number, limit: number): Posted[] {
    return this.sql.rows(`${POSTS} WHERE fold = ? ORDER BY id LIMIT ? OFFSET ?`, fold, limit, skip);
  }

  /** Newest first. */
  async find({ target, feed, words, limit }: HistoryQuery): Promise<Posted[]> {
    const ofFeed = feed === undefined ? '' : 'AND feed = @feed';
    if (!words)
      return this.sql.rows(`${POSTS} WHERE ${inChannel(target)} ${ofFeed} ORDER BY id DESC LIMIT @limit`, {
        ...target,
        feed,
        limit,
      });
    const ids = await this.search(target, words, limit);
    return ids.flatMap((id) => this.sql.row<Posted>(`${POSTS} WHERE id = ?`, id) ?? []);
  }

  /** Reads the posts in slices, and lets the bot work in between. An index could not promise that for every word. */
  private async search(target: Target | undefined, words: string, limit: number): Promise<number[]> {
    const query = `SELECT min(id) AS earliest, group_concat(id || char(9) || replace(feed, char(10), ' ') || ' ' || title, char(10)) AS lines
      FROM (SELECT id, feed, title FROM history WHERE ${inChannel(target)} AND id < @before ORDER BY id DESC LIMIT ?)`;
    const idsIn = finderOf(words);
    const found: number[] = [];
    let before = Number.MAX_SAFE_INTEGER;
    while (found.length < limit && this.sql.isOpen) {
      const slice = this.sql.row<Slice>(query, { ...target, before }, SEARCHED_AT_ONCE);
      if (!slice?.lines) break;
      found.push(...idsIn(slice.lines).sort((a, b) => b - a));
      before = slice.earliest;
      await setImmediate();
    }
    return found.slice(0, limit);
  }
}
