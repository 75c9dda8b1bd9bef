import type { Parsed } from '../parse/types.js';
import { isWebUrl } from '../text/links.js';
import { excerpt } from '../text/wording.js';
import {
  Dropped,
  type Draft,
  hasFixedLink,
  type Recipe,
  rewritesLinks,
  type Step,
  type StepContext,
} from './draft.js';
import { type Entry, entryOf } from './entry.js';
import { blacklist, maxAge, whitelist } from './filters.js';
import { draftFrom } from './from-record.js';
import { type DroppedEntry, droppedEntryOf } from './given.js';
import { redirect, rewrites } from './rewrites.js';
import {
  haveOneLink,
  haveSeveralIds,
  idsLookLikePlaces,
  markSharedIds,
  markSharedLinks,
} from './shared-values.js';
import { tidy } from './tidy.js';
import { where } from './where.js';

const STEPS: Step[] = [redirect, maxAge, blacklist, whitelist, where, rewrites, tidy];

/** A filter that picks a few rows out of a huge table must not put the whole table into the journal. */
const MOST_DROPPED = 10_000;

/** The entries of one document. */
export interface Batch {
  entries: Entry[];
  /** The first `MOST_DROPPED` of them. */
  dropped: DroppedEntry[];
  recordCount: number;
  /** Also if the entries were packed, and are not listed here. */
  entryCount: number;
  /** How many records had no URL. */
  linkless: number;
  hasSeveralIds: boolean;
  idsLookLikePlaces: boolean;
  warnings: string[];
}

export interface PipelineOptions extends Pick<StepContext, 'recipe' | 'now' | 'redirects' | 'censor'> {
  withDetails: boolean;
}

/** Each record as a draft, and that draft as it is if its link is shared with others. */
function draftsOf(parsed: Parsed, recipe: Recipe): { plain: Draft; marked: Draft }[] {
  const given = parsed.records.map((record) => draftFrom(record, parsed));
  if (recipe.order === 'reverse') given.reverse();
  const isCompared = recipe.identity === 'auto' && !recipe.isNotification;
  const drafts = isCompared ? markSharedIds(given) : given;
  const marked = isCompared ? markSharedLinks(drafts) : drafts;
  return drafts.map((plain, index) => ({ plain, marked: marked[index] ?? plain }));
}

/** A rewrite that builds a link must get the link as it was given, although other entries have it too. */
function throughSteps(
  plain: Draft,
  marked: Draft,
  context: StepContext,
): { result: Draft | Dropped; original: Draft } {
  if (plain !== marked && rewritesLinks(context.recipe)) {
    const result = runSteps(plain, context);
    if (result instanceof Dropped || result.linkRewrite === 'decisive') return { result, original: plain };
  }
  return { result: runSteps(marked, context), original: marked };
}

/** Rewritten links say which entries are the same, unless all entries get one link. */
function getOneLink(recipe: Recipe, passed: Draft[]): boolean {
  const areRewritten =
    recipe.identity === 'auto' && passed.some(({ linkRewrite, sharedUrl }) => linkRewrite && !sharedUrl);
  return areRewritten && (hasFixedLink(recipe) || haveOneLink(passed));
}

/** The links that the `redirect` step will ask about. */
export function linksOf(parsed: Parsed, recipe: Recipe): string[] {
  const drafts = draftsOf(parsed, recipe).flatMap(({ plain, marked }) =>
    rewritesLinks(recipe) ? [plain, marked] : marked,
  );
  return [...new Set(drafts.map(({ url }) => url))].filter(isWebUrl);
}

export function runPipeline(parsed: Parsed, { withDetails, ...options }: PipelineOptions): Batch {
  const warnings = new Set(
    parsed.isCutOff ? ['the document is cut off; its complete entries were read'] : [],
  );
  if (parsed.hint) warnings.add(parsed.hint);
  const context: StepContext = {
    ...options,
    pageUrl: parsed.url ?? parsed.base,
    warn: (message) => warnings.add(message),
  };
  const pairs = draftsOf(parsed, options.recipe);
  const drafts = pairs.map(({ plain }) => plain);
  const passed: { draft: Draft; original: Draft }[] = [];
  const dropped: Batch['dropped'] = [];
  let linkless = 0;
  for (const { plain, marked } of pairs) {
    const { result: draft, original } = throughSteps(plain, marked, context);
    if (!(draft instanceof Dropped)) {
      passed.push({ draft, original });
      continue;
    }
    const described = (): DroppedEntry => droppedEntryOf(original, draft, context);
    if (draft.cause === 'no link' && ++linkless === 1)
      context.warn(
        `dropped "${excerpt(described().title, 60)}" (${described().rule}). linkless: post would post it with the page's link`,
      );
    if (dropped.length < MOST_DROPPED) dropped.push(described());
  }
  const shareTheirLink = getOneLink(
    options.recipe,
    passed.map(({ draft }) => draft),
  );
  return {
    entries: passed.map(({ draft, original }) =>
      entryOf(
        shareTheirLink ? { ...draft, sharedUrl: draft.url, permalink: undefined } : draft,
        original,
        context,
        withDetails,
      ),
    ),
    dropped,
    recordCount: drafts.length,
    entryCount: passed.length,
    linkless,
    hasSeveralIds: haveSeveralIds(drafts),
    idsLookLikePlaces: idsLookLikePlaces(drafts),
    warnings: [...warnings].slice(0, 3),
  };
}

function runSteps(original: Draft, context: StepContext): Draft | Dropped {
  let draft = original;
  for (const step of STEPS) {
    const result = step(draft, context);
    if (result instanceof Dropped) return result;
    draft = result;
  }
  return draft;
}
