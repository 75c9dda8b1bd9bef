import { search } from '../python/regex.js';
import { keyOf } from '../runtime/hash.js';
import { type Draft, rewritesEntries, type StepContext } from './draft.js';
import { format1Spellings, type Format1Spellings } from './format-1.js';
import { givenHashesOf } from './given.js';
import { imageOf } from './image.js';
import { type Revision, revisionOf } from './revision.js';
import { rewrite } from './rewrites.js';
import { templateLine, type TemplateSpan } from './template-line.js';
import { cleanText, cleanUrl } from './tidy.js';
import { linkKey, type EntryHashes, hashesOf } from './hashes.js';

/** Enough markup for the start of a text, where no line needs all of it. */
const SUMMARY_MARKUP = 4000;

/** What an entry says: all that its post, or a plugin, needs of it. */
export interface EntryContent extends Pick<
  Draft,
  'title' | 'url' | 'published' | 'highlight' | 'isUntitled' | 'lines'
> {
  /** It was posted before, and has changed since. */
  isUpdate?: boolean;
  /** Only where the line shows it, or details were asked for. */
  summary?: string;
  /** Otherwise its start, as it was given. Most entries are old, and nobody will need their text. */
  summaryMarkup?: string;
  author?: string;
  image?: string;
  /** The sections of the topic whose pattern the title matches. */
  topics?: string[];
  line?: TemplateSpan[];
  details?: Pick<Draft, 'id' | 'categories'>;
}

/** An entry that passed every step, with all that says whether it is new. */
export interface Entry extends EntryContent, Pick<Draft, 'isLinkless' | 'linkRewrite'> {
  hashes: EntryHashes;
  /** Its hashes as the source gave it, if a rewrite has changed them. */
  given?: EntryHashes;
  /** The hash of the link that it shares with other entries. Its own `url` is its permalink, if it has one. */
  sharedLink?: number;
  hasSharedId?: boolean;
  /** With `redirect`, the hash of the link that was asked about. */
  redirectedFrom?: number;
  /** With `updates`. */
  revision?: Revision;
  format1?: Format1Spellings;
  permalink?: string;
  /** The link as irc-rss-feed-bot would have stored it, if that differs. */
  oldUrl?: string;
}

/** The title in one line, which shows where the lines of a notification ended. */
export function joinedTitle({ title, lines }: EntryContent): string {
  return lines?.join(' | ') ?? title;
}

export function contentOf(entry: EntryContent): EntryContent {
  const {
    title,
    url,
    published,
    highlight,
    isUntitled,
    lines,
    isUpdate,
    author,
    image,
    topics,
    line,
    details,
  } = entry;
  const summary = summaryOf(entry);
  return {
    title,
    url,
    published,
    highlight,
    isUntitled,
    lines,
    isUpdate,
    summary,
    author,
    image,
    topics,
    line,
    details,
  };
}

/** An entry with no permalink keeps the shared link, in whatever form the steps have given it. */
function sharedLinkOf({ url, longUrl = url, sharedUrl = url }: Draft, original: Draft): number {
  return linkKey(original.url === original.sharedUrl ? longUrl : sharedUrl);
}

/** Rewrites may tell entries apart that came with one link, so the rewritten link counts too. */
function redirectKey(original: Draft, context: StepContext): number {
  const rewritten = rewrite(original, { ...context, warn: () => undefined });
  return keyOf(`redirect ${original.url} ${rewritten.url}`);
}

function startOf(markup: string): string {
  return markup.length > SUMMARY_MARKUP ? markup.slice(0, SUMMARY_MARKUP).replace(/<[^<>]*$/, '') : markup;
}

export function entryOf(draft: Draft, original: Draft, context: StepContext, withDetails: boolean): Entry {
  const { title, url, published, highlight, givenUrl, permalink, sharedUrl, id, categories } = draft;
  const { message, topic, updates } = context.recipe;
  const showsSummary = withDetails || message.summary || message.template;
  const summary = showsSummary ? cleanText(draft.summary, false) : '';
  const entry: Entry = { title, url, published, hashes: hashesOf(draft) };
  if (showsSummary) entry.summary = summary;
  else entry.summaryMarkup = startOf(draft.summary);
  if (draft.author) entry.author = cleanText(draft.author, true);
  const image = imageOf(draft);
  if (image) entry.image = image;
  const format1 = format1Spellings(draft, original, context);
  if (format1) entry.format1 = format1;
  if (sharedUrl !== undefined) entry.sharedLink = sharedLinkOf(draft, original);
  else if (draft.linkRewrite) entry.linkRewrite = draft.linkRewrite;
  const given = rewritesEntries(context.recipe) && givenHashesOf(original, context);
  if (given && (['link', 'title', 'text'] as const).some((field) => given[field] !== entry.hashes[field]))
    entry.given = given;
  if (draft.hasSharedId) entry.hasSharedId = true;
  if (context.redirects) entry.redirectedFrom = redirectKey(original, context);
  if (draft.lines && !message.template) entry.lines = draft.lines;
  if (draft.isUntitled) entry.isUntitled = true;
  if (draft.isLinkless) entry.isLinkless = true;
  if (updates?.length) entry.revision = revisionOf(draft, original, updates, context.recipe);
  if (highlight) entry.highlight = highlight;
  if (permalink && permalink !== url) entry.permalink = cleanUrl(permalink);
  if (givenUrl) entry.oldUrl = cleanUrl(rewrite({ ...original, url: givenUrl }, context).url);
  else if (draft.longUrl) entry.oldUrl = draft.longUrl;
  if (topic && url)
    entry.topics = Object.entries(topic).flatMap(([section, pattern]) =>
      search(pattern, title) ? section : [],
    );
  if (withDetails) entry.details = { id, categories };
  if (message.template) entry.line = templateLine(message.template, { ...draft, summary }, context);
  return entry;
}

export function summaryOf({ summary, summaryMarkup = '' }: EntryContent): string {
  return summary ?? cleanText(summaryMarkup, false);
}
