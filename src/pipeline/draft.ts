import type { StepSettings } from '../config/schema/feed-schema.js';
import type { RawRecord } from '../parse/types.js';
import type { Censor } from '../runtime/secrets.js';

/** What the pipeline needs of a feed. Plain data, so that it can cross to a worker thread. */
export interface Recipe extends StepSettings {
  feed: { name: string; url: string; channel: string };
  /** A webhook or a watch needs no link, and its words are left as they are. */
  isNotification: boolean;
}

/** An entry on its way through the steps. */
export interface Draft {
  record: RawRecord;
  title: string;
  /** The title as the document spelled it, if we repaired it. */
  givenTitle?: string;
  /** The title as text, before its capitals, quotes and period are tidied. */
  untidyTitle?: string;
  /** The lines of a notification that has several. `title` is all of them in one. */
  lines?: string[];
  /** The entry came without a title, so `title` is the start of its text, if it has any. */
  isUntitled?: boolean;
  /** False while the title may hold markup. */
  plainTitle: boolean;
  url: string;
  /** The link that was too long for a line, and gave way to the permalink. */
  longUrl?: string;
  /** The link as the document spelled it, if we resolved or decoded it. */
  givenUrl?: string;
  /** With its markup, until the last step. */
  summary: string;
  author: string;
  categories: string[];
  id: string;
  published?: number;
  /** The id, if that is the address of the entry. */
  permalink?: string;
  /**
   * A setting rewrote the link, and whoever wrote that says with it which entries are the same. A `cosmetic` rewrite
   * left the path alone, so it makes entries the same whose links come out equal, but tells none apart.
   */
  linkRewrite?: 'decisive' | 'cosmetic';
  /** The link that this entry shares with others, and that therefore tells it from none of them. */
  sharedUrl?: string;
  hasSharedId?: boolean;
  /** It had no link, and was given the page's. */
  isLinkless?: boolean;
  /** What the whitelist matched in the title. */
  highlight?: string;
  /** The named groups of `format.re`. */
  groups?: Record<string, string | null>;
}

export const NO_TITLE = '(no title)';

export class Dropped {
  constructor(
    readonly rule: string,
    readonly cause: 'filter' | 'age' | 'no link' = 'filter',
  ) {}
}

export interface StepContext {
  recipe: Recipe;
  now: number;
  /** The address of the document, if it has one. */
  pageUrl?: string;
  redirects?: ReadonlyMap<string, string>;
  censor?: Censor;
  warn(message: string): void;
}

export type Step = (draft: Draft, context: StepContext) => Draft | Dropped;

export function rewritesLinks({ sub, format }: Pick<StepSettings, 'sub' | 'format'>): boolean {
  return sub?.url !== undefined || format?.str?.url !== undefined;
}

/** Whether a setting may change what an entry's hashes are made of. */
export function rewritesEntries({ sub, format, emoji, redirect }: StepSettings): boolean {
  return Boolean(sub ?? format) || !emoji || redirect;
}

/** Whether `format.str.url` gives every entry the same link. */
export function hasFixedLink({ format }: Pick<StepSettings, 'format'>): boolean {
  return format?.str?.url?.every((part) => typeof part === 'string' || part.path[0] === 'feed') ?? false;
}
