import type { CharsetHints } from '../text/charset.js';

export interface Document extends CharsetHints {
  bytes: Uint8Array;
  /** The HTTP(S) address that it came from, after redirects and without credentials. */
  url?: string;

  /** For a watch, the text that was last recorded. */
  baseline?: string;
  /** For a watch and a webhook: takes the secrets out of a text. */
  hide?: (text: string) => string;
  /** For a webhook, the kind of event that its headers name. */
  event?: string;
  /** For a webhook, the state that was last posted of each subject. */
  lastStates?: ReadonlyMap<string, string>;
}

/** One entry as a parser gives it: `title`, `link`, and any other fields. */
export type RawRecord = Record<string, unknown>;

/** The `css` setting, as it stands in the config. */
export type WrittenRules = Partial<Record<'title' | 'link' | 'remove', string>> & { select: string };

export interface FoundList {
  rules: WrittenRules;
  size: number;
  /** One of its headlines, by which `--like` picks it. */
  headline: string;
  /** False if the page is about something else, or has a better list. */
  isMain: boolean;
}

/** What a watch found, and whether that differs from its baseline. */
export interface Watched {
  value: string;
  hasChanged: boolean;
}

export interface Parsed {
  records: RawRecord[];
  /** What a feed calls itself. */
  title?: string;
  /** More pages to read. */
  follow?: string[];
  /** What relative links resolve against, if not the document's own address. */
  base?: string;
  /** True if titles are text already, and hold no markup. */
  plainTitles?: boolean;
  /** True if the document breaks off before its end. */
  isCutOff?: boolean;
  /** Why a rule found nothing, and what would. */
  hint?: string;
  watched?: Watched;
  /** For a webhook, the states to remember along with its posts. */
  states?: ReadonlyMap<string, string>;
  /** The webhook only tries whether it arrives. */
  isPing?: boolean;
  /** The address of the document itself. */
  url?: string;
  /** What the list finder found. */
  lists?: FoundList[];
  /** How long the document asks to be left alone, in milliseconds. */
  ttl?: number;
}

export interface ParseLimits {
  time: number;
  size: number;
  depth: number;
}

/** Each format exports one of these. `Rules` is what its setting was compiled to. */
export type Parser<Rules> = (
  document: Document,
  rules: Rules,
  limits: ParseLimits,
) => Parsed | Promise<Parsed>;

/** A rule for the entries, and one for the pages to read next. */
export interface Crawl<Rule> {
  select: Rule;
  follow?: Rule;
}

export class TooDeep extends Error {
  constructor(limits: ParseLimits) {
    super(`the document nests deeper than limits.depth (${limits.depth})`);
  }
}

export function isRecord(value: unknown): value is RawRecord {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function listOf<T>(value: T | T[] | null | undefined): T[] {
  if (value === null || value === undefined) return [];
  return Array.isArray(value) ? value : [value];
}

/** The result of a `follow` rule: strings, or records with `url`. */
export function urlsIn(result: unknown): string[] {
  return listOf(result)
    .flatMap((item) => (isRecord(item) ? listOf(item.url) : item))
    .filter((url) => typeof url === 'string');
}
