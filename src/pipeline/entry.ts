import { search } from '../python/regex.js';
import { keyOf } from '../runtime/hash.js';
import { type Draft, rewritesEntries, type StepContext } from './draft.js';
import { format1Spellings, type Format1Spellings } from './format-1.js';
import { givenHashesOf } from './given.js';
import { imageOf } from './image.js';
import { type Revision, revisionOf } from './revision.js';
import { rewrite } from './rewrites.js';
import { templateLine, type TemplateSpan } from './template-line.js';
import { cleanText, cleanUrl, LONGEST_URL, tidyTitle } from './tidy.js';
import { draftWithoutSecrets } from './without-secrets.js';
import { linkKey, type EntryHashes, hashesOf } from './hashes.js';

/** Enough markup for the start of a text, where no line needs all of it. */
const SUMMARY_MARKUP = 4000;
/** Of those that plugins are shown. */
const MOST_CATEGORIES = 200;
const LONGEST_CATEGORY = 500;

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

/**
 * The draft that an entry's words come from. If the source gave a secret, the steps are run again without it, so that
 * none of them can cut it or take it apart. What identifies the entry, and its link, still come from the first run.
 */
function shownDraftOf(draft: Draft, original: Draft, context: StepContext): Draft {
  const { censor, recipe } = context;
  const hidden = censor ? draftWithoutSecrets(original, censor) : original;
  if (hidden === original) return draft;
  const rewritten = rewrite(
    { ...hidden, url: censor?.link(original.url) ?? '' },
    { ...context, warn: () => undefined },
  );
  return { ...tidyTitle(rewritten, recipe), url: censor?.link(draft.url) ?? '', highlight: draft.highlight };
}

function shownContentOf(shown: Draft, context: StepContext, withDetails: boolean): EntryContent {
  const { title, url, published, highlight, id, categories } = shown;
  const { message, topic } = context.recipe;
  const showsSummary = withDetails || message.summary || message.template;
  const summary = showsSummary ? cleanText(shown.summary, false) : '';
  const content: EntryContent = { title, url, published };
  if (showsSummary) content.summary = summary;
  else content.summaryMarkup = startOf(shown.summary);
  if (shown.author) content.author = cleanText(shown.author, true);
  const image = imageOf(shown);
  if (image && image.length <= LONGEST_URL) content.image = image;
  if (shown.lines && !message.template) content.lines = shown.lines;
  if (shown.isUntitled) content.isUntitled = true;
  if (highlight) content.highlight = highlight;
  if (topic && url)
    content.topics = Object.entries(topic).flatMap(([section, pattern]) =>
      search(pattern, title) ? section : [],
    );
  if (withDetails)
    content.details = {
      id: id.slice(0, LONGEST_URL),
      categories: categories.slice(0, MOST_CATEGORIES).map((each) => each.slice(0, LONGEST_CATEGORY)),
    };
  if (message.template) content.line = templateLine(message.template, { ...shown, summary }, context);
  return content;
}

export function entryOf(draft: Draft, original: Draft, context: StepContext, withDetails: boolean): Entry {
  const { url, givenUrl, permalink, sharedUrl } = draft;
  const { updates } = context.recipe;
  const shown = shownDraftOf(draft, original, context);
  const entry: Entry = { ...shownContentOf(shown, context, withDetails), url, hashes: hashesOf(draft) };
  const format1 = format1Spellings(draft, original, context);
  if (format1 || shown.title !== draft.title) entry.format1 = { title: draft.title, ...format1 };
  if (sharedUrl !== undefined) entry.sharedLink = sharedLinkOf(draft, original);
  else if (draft.linkRewrite) entry.linkRewrite = draft.linkRewrite;
  const given = rewritesEntries(context.recipe) && givenHashesOf(original, context);
  if (given && (['link', 'title', 'text'] as const).some((field) => given[field] !== entry.hashes[field]))
    entry.given = given;
  if (draft.hasSharedId) entry.hasSharedId = true;
  if (context.redirects) entry.redirectedFrom = redirectKey(original, context);
  if (draft.isLinkless) entry.isLinkless = true;
  if (updates?.length) entry.revision = revisionOf(draft, original, updates, context.recipe);
  if (permalink && permalink !== url) entry.permalink = cleanUrl(permalink);
  if (givenUrl) entry.oldUrl = cleanUrl(rewrite({ ...original, url: givenUrl }, context).url);
  else if (draft.longUrl) entry.oldUrl = draft.longUrl;
  return entry;
}

export function summaryOf({ summary, summaryMarkup = '' }: EntryContent): string {
  return summary ?? cleanText(summaryMarkup, false);
}
