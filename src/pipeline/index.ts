import { isWebUrl } from '../links.js';
import type { Parsed } from '../parse/types.js';
import { search } from '../python/regex.js';
import { Dropped, type Entry, type Recipe, rewritesLinks, type Step, type StepContext } from './entry.js';
import { blacklist, maxAge, whitelist } from './filters.js';
import { entryFrom } from './from-record.js';
import { idsAllDiffer, idsLookLikePlaces, type Keys, keysOf, markSharedLinks } from './identity.js';
import { redirect, rewrite, rewrites } from './rewrites.js';
import { templateLine, type TemplateSpan } from './template-line.js';
import { cleanText, cleanUrl, tidy } from './tidy.js';

const STEPS: Step[] = [redirect, maxAge, blacklist, whitelist, rewrites, tidy];

/** An entry that passed every step. Whether it is new is for the store to say. */
export interface Candidate extends Pick<Entry, 'title' | 'url' | 'published' | 'highlight'> {
  keys: Keys;
  /** Only where the line shows it, or details were asked for. */
  summary?: string;
  permalink?: string;
  /** The link as irc-rss-feed-bot would have stored it, if that differs. */
  oldUrl?: string;
  /** The sections of the topic whose pattern the title matches. */
  topics?: string[];
  line?: TemplateSpan[];
  details?: Pick<Entry, 'id' | 'categories'>;
}

/** The entries of one document. */
export interface Batch {
  candidates: Candidate[];
  /** Listed only if details were asked for. */
  dropped: { title: string; url: string; rule: string }[];
  recordCount: number;
  /** How many records had no URL. */
  linkless: number;
  idsAllDiffer: boolean;
  idsLookLikePlaces: boolean;
  warnings: string[];
}

export interface PipelineOptions extends Pick<StepContext, 'recipe' | 'now' | 'redirects'> {
  withDetails: boolean;
}

export function identityOf(recipe: Pick<Recipe, 'identity' | 'sub' | 'format'>): Recipe['identity'] {
  return recipe.identity === 'auto' && rewritesLinks(recipe) ? 'link' : recipe.identity;
}

function entriesOf(parsed: Parsed, recipe: Recipe): Entry[] {
  const entries = parsed.records.map((record) => entryFrom(record, parsed));
  if (recipe.order === 'reverse') entries.reverse();
  return identityOf(recipe) === 'auto' && !recipe.isNotification ? markSharedLinks(entries) : entries;
}

/** The links that the `redirect` step will ask about. */
export function linksOf(parsed: Parsed, recipe: Recipe): string[] {
  return [...new Set(entriesOf(parsed, recipe).map(({ url }) => url))].filter(isWebUrl);
}

export function runPipeline(parsed: Parsed, { withDetails, ...options }: PipelineOptions): Batch {
  const warnings = new Set(
    parsed.isCutOff ? ['the document is cut off; its complete entries were read'] : [],
  );
  const context: StepContext = { ...options, warn: (message) => warnings.add(message) };
  const entries = entriesOf(parsed, options.recipe);
  const candidates: Candidate[] = [];
  const dropped: Batch['dropped'] = [];
  let linkless = 0;
  for (const original of entries) {
    let entry: Entry | Dropped = original;
    let last: Step | undefined;
    for (const step of STEPS) if (!(entry instanceof Dropped)) [entry, last] = [step(entry, context), step];
    if (!(entry instanceof Dropped)) {
      candidates.push(candidateOf(entry, original, context, withDetails));
      continue;
    }
    if (last === tidy) linkless++;
    if (withDetails)
      dropped.push({
        title: cleanText(original.title, original.plainTitle),
        url: original.url,
        rule: entry.rule,
      });
  }
  return {
    candidates,
    dropped,
    recordCount: entries.length,
    linkless,
    idsAllDiffer: idsAllDiffer(entries),
    idsLookLikePlaces: idsLookLikePlaces(entries),
    warnings: [...warnings].slice(0, 3),
  };
}

function candidateOf(entry: Entry, original: Entry, context: StepContext, withDetails: boolean): Candidate {
  const { title, url, published, highlight, givenUrl, permalink, id, categories } = entry;
  const { message, topic } = context.recipe;
  const candidate: Candidate = { title, url, published, keys: keysOf(entry) };
  if (highlight) candidate.highlight = highlight;
  if (permalink && permalink !== url) candidate.permalink = cleanUrl(permalink);
  if (givenUrl) candidate.oldUrl = cleanUrl(rewrite({ ...original, url: givenUrl }, context).url);
  if (topic && url)
    candidate.topics = Object.entries(topic).flatMap(([section, pattern]) =>
      search(pattern, title) ? section : [],
    );
  if (withDetails) candidate.details = { id, categories };
  if (withDetails || message.summary || message.template) candidate.summary = cleanText(entry.summary, false);
  if (message.template)
    candidate.line = templateLine(message.template, { ...entry, summary: candidate.summary ?? '' }, context);
  return candidate;
}
