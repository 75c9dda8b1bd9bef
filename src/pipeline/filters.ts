import type { StepSettings } from '../config/schema/feed-schema.js';
import type { WordList } from '../config/schema/values.js';
import { search } from '../python/regex.js';
import { isWebUrl } from '../text/links.js';
import { duration, excerpt } from '../text/wording.js';
import { WordFinder } from '../text/words.js';
import { type Draft, Dropped, type Step } from './draft.js';
import { plainText } from './tidy.js';

type Lists = NonNullable<StepSettings['blacklist']>;

interface Match {
  field: string;
  /** The pattern or word that matched. */
  rule: string;
  /** What it matched, if that is in the title. */
  inTitle?: string;
}

const MOST_FINDERS = 100;
const finders = new Map<string, WordFinder>();

/** What the patterns of each field are tried on. */
const FIELDS = {
  title: ({ title }) => [title],
  url: ({ url, givenUrl }) => (givenUrl && !isWebUrl(givenUrl) ? [url, givenUrl] : [url]),
  category: ({ categories }) => categories,
  summary: ({ summary }) => [plainText(summary, false)],
  author: ({ author }) => [author],
} satisfies Record<string, (draft: Draft) => string[]>;
const FIELD_NAMES = Object.keys(FIELDS) as (keyof typeof FIELDS)[];

function finderOf({ lines, digest }: WordList): WordFinder {
  if (finders.size >= MOST_FINDERS && !finders.has(digest)) finders.clear();
  const finder = finders.get(digest) ?? new WordFinder(lines.split('\n'));
  finders.set(digest, finder);
  return finder;
}

function matchOfPatterns(draft: Draft, lists: Lists): Match | undefined {
  for (const field of FIELD_NAMES) {
    const values = lists[field] ? FIELDS[field](draft) : [];
    for (const pattern of lists[field] ?? []) {
      for (const value of values) {
        const found = search(pattern, value);
        if (found) return { field, rule: pattern.source, inTitle: field === 'title' ? found[0] : undefined };
      }
    }
  }
  return undefined;
}

function matchOfWords({ title, plainTitle, summary }: Draft, { words }: Lists): Match | undefined {
  if (!words?.lines) return undefined;
  const finder = finderOf(words);
  const inTitle = finder.firstIn(plainText(title, plainTitle));
  const rule = inTitle ?? finder.firstIn(plainText(summary, false));
  return rule === undefined ? undefined : { field: 'words', rule, inTitle };
}

function firstMatch(draft: Draft, lists: Lists): Match | undefined {
  return matchOfPatterns(draft, lists) ?? matchOfWords(draft, lists);
}

export const maxAge: Step = (draft, { recipe: { max_age: limit }, now, warn }) => {
  if (limit && draft.published === undefined)
    warn('max_age lets entries pass that have no date that can be read');
  const age = now - (draft.published ?? now);
  return limit && age > limit ? new Dropped(`max_age: it is ${duration(age)} old`, 'age') : draft;
};

export const blacklist: Step = (draft, { recipe }) => {
  const match = recipe.blacklist && firstMatch(draft, recipe.blacklist);
  return match ? new Dropped(`blacklist.${match.field}: ${excerpt(match.rule)}`) : draft;
};

export const whitelist: Step = (draft, { recipe: { whitelist: lists } }) => {
  if (!lists) return draft;
  const match = firstMatch(draft, lists);
  if (match) return lists.explain && match.inTitle ? { ...draft, highlight: match.inTitle } : draft;
  const asked = [
    ...FIELD_NAMES.filter((field) => lists[field]?.length),
    ...(lists.words?.lines ? ['words'] : []),
  ];
  if (asked.length === 0) return draft;
  const isPlain = asked.every((field) => ['title', 'url', 'category'].includes(field));
  return new Dropped(
    `whitelist: no pattern matches${isPlain ? '' : ` in whitelist.${asked.join(', whitelist.')}`}`,
  );
};
