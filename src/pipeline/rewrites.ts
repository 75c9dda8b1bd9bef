import { str } from '../python/format-value.js';
import { render, type Template, type Values } from '../python/format.js';
import { groupText, search } from '../python/regex.js';
import { substitute } from '../python/substitute.js';
import { isoInZone } from '../runtime/calendar.js';
import { messageOf } from '../runtime/errors.js';
import { isWebUrl } from '../text/links.js';
import { type Draft, type Recipe, rewritesLinks, type Step, type StepContext } from './draft.js';

// Pictographs with their modifiers, flags and keycaps. Plain digits and # are emoji to Unicode, but not to readers.
const EMOJI =
  /[#*\d]\ufe0f?\u20e3|\p{RI}|\p{Extended_Pictographic}(?:\p{Emoji_Modifier}|\ufe0f|\u200d|[\u{e0020}-\u{e007f}])*/gu;

type Rewrite = (draft: Draft, context: StepContext) => Draft;

export const redirect: Step = (draft, { redirects }) => {
  const target = redirects?.get(draft.url);
  return target && target !== draft.url ? { ...draft, url: target, givenUrl: undefined } : draft;
};

const https: Rewrite = (draft, { recipe }) =>
  recipe.https ? { ...draft, url: draft.url.replace(/^http:\/\//i, 'https://') } : draft;

const www: Rewrite = (draft, { recipe }) =>
  recipe.www ? draft : { ...draft, url: draft.url.replace(/^(https?:\/\/)www\./i, '$1') };

const emoji: Rewrite = (draft, { recipe }) =>
  recipe.emoji ? draft : { ...draft, title: draft.title.replace(EMOJI, '').trim() };

const pathOf = (link: string): string => link.replace(/^\w+:\/\/[^/?#]*|[?#].*/gs, '');

const sub: Rewrite = (draft, { recipe: { sub: rules } }) => {
  if (!rules) return draft;
  const apply = (field: 'title' | 'url' | 'summary'): string =>
    rules[field] && draft[field] ? substitute(rules[field], draft[field]) : draft[field];
  const url = apply('url');
  const kind = pathOf(url) === pathOf(draft.url) ? 'cosmetic' : 'decisive';
  const linkRewrite = url === draft.url ? undefined : kind;
  return { ...draft, title: apply('title'), url, linkRewrite, summary: apply('summary') };
};

/** The names that format strings can use. Groups win over the entry's fields, and those over the record's. */
export function valuesOf(draft: Draft, { feed }: Recipe): Values {
  const { title, url, summary, categories, record, groups } = draft;
  const values: Record<string, unknown> = { ...record, title, url, summary, categories, feed, ...groups };
  return (name) => (Object.hasOwn(values, name) ? values[name] : undefined);
}

const ZONED_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*(?:Z|[-+]\d\d:?\d\d)$/;

/** The same values, with their times as a reader in the feed's `timezone` sees them. */
export function inZone(values: Values, { timezone }: Recipe): Values {
  return (name) => {
    const value = values(name);
    const time = timezone && typeof value === 'string' && ZONED_TIME.test(value) && Date.parse(value);
    return time ? isoInZone(time, timezone) : value;
  };
}

const format: Rewrite = (draft, { recipe, warn }) => {
  if (!recipe.format) return draft;
  const groups: Draft['groups'] = {};
  for (const [field, pattern] of Object.entries(recipe.format.re ?? {})) {
    const value = valuesOf({ ...draft, groups }, recipe)(field);
    const match = value === undefined || value === null ? null : search(pattern, str(value));
    if (!match) continue;
    for (const [name, group] of Object.entries(pattern.names))
      groups[name] = groupText(pattern, match, group) ?? null;
  }
  const values = valuesOf({ ...draft, groups }, recipe);
  const apply = (field: 'title' | 'url', template: Template | undefined): string => {
    try {
      return template ? render(template, field === 'title' ? inZone(values, recipe) : values) : draft[field];
    } catch (error) {
      warn(`format.str.${field} failed, so the ${field} stays as it was: ${messageOf(error)}`);
      return draft[field];
    }
  };
  const { title, url } = recipe.format.str ?? {};
  const usesOnlyTitle = !title?.some(
    (part) => typeof part !== 'string' && !(part.path[0] === 'title' || part.path[0] === 'feed'),
  );
  return {
    ...draft,
    groups,
    title: apply('title', title),
    url: apply('url', url),
    linkRewrite: url ? 'decisive' : draft.linkRewrite,
    plainTitle: draft.plainTitle && usesOnlyTitle,
  };
};

export function rewrite(draft: Draft, context: StepContext): Draft {
  return [https, www, emoji, sub, format].reduce((current, step) => step(current, context), draft);
}

/** Configs that put a site's address before a relative link must still be given that link as it was written. */
export const rewrites: Step = (draft, context) => {
  if (draft.givenUrl && !isWebUrl(draft.givenUrl) && rewritesLinks(context.recipe)) {
    const rewritten = rewrite({ ...draft, url: draft.givenUrl }, { ...context, warn: () => undefined });
    if (isWebUrl(rewritten.url)) return rewritten;
  }
  return rewrite(draft, context);
};
