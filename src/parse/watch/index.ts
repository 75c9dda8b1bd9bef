import type { Parser } from '../types.js';
import { describeChange, isSameText, numberIn } from './change.js';
import { watchedValue, type WatchRules } from './value.js';

/** Gives one record if the text differs from the document's baseline, and else none. */
export const parseWatch: Parser<WatchRules> = (document, rules, limits) => {
  const { value, title } = watchedValue(document, rules, limits);
  const { baseline: old, url } = document;
  const hasChanged = old !== undefined && !isSameText(old, value);
  const parsed = { records: [], title, plainTitles: true, watched: { value, hasChanged } };
  if (!hasChanged) return parsed;
  const change = describeChange(old, value);
  const numbers = { old_number: numberIn(old), new_number: numberIn(value) };
  return { ...parsed, records: [{ title: change, link: url, old, new: value, ...numbers }] };
};
