import { digestOf } from '../../runtime/hash.js';
import type { Parser } from '../types.js';
import { describeChange, isSameText, numberIn } from './change.js';
import { watchedValue, type WatchRules } from './value.js';

const LONGEST_VALUE = 500_000;

/** The value is stored and compared at each poll. Of a very long one, a digest stands for the end. */
function bounded(value: string): string {
  if (value.length <= LONGEST_VALUE) return value;
  const end = Math.max(value.lastIndexOf('\n', LONGEST_VALUE - 100), LONGEST_VALUE / 2);
  return `${value.slice(0, end)}\n(text far down the page, version ${digestOf(value.slice(end)).slice(0, 8)})`;
}

/** Gives one record if the text differs from the document's baseline, and else none. */
export const parseWatch: Parser<WatchRules> = (document, rules, limits) => {
  const { baseline, url, hide = String } = document;
  const { value: whole, title } = watchedValue(document, rules, limits);
  const value = bounded(whole);
  // It may have been stored before the secret was known, or before format 4 bounded it.
  const old = baseline && bounded(hide(baseline));
  const hasChanged = old !== undefined && !isSameText(old, value);
  const parsed = { records: [], title, plainTitles: true, watched: { value, hasChanged } };
  if (!hasChanged) return parsed;
  const change = describeChange(old, value);
  const numbers = { old_number: numberIn(old), new_number: numberIn(value) };
  return { ...parsed, records: [{ title: change, link: url, old, new: value, ...numbers }] };
};
