import { createRequire } from 'node:module';
import { messageOf } from '../runtime/errors.js';
import { suggestion } from '../text/suggestions.js';
import { excerpt } from '../text/wording.js';
import { Dropped, type Step } from './draft.js';
import { plainText } from './tidy.js';

// Only a feed with a condition pays for loading the library.
const require = createRequire(import.meta.url);
const jmespath = (): typeof import('jmespath') => require('jmespath');

/** As JMESPath has it: zero is true, and empty text, lists and objects are not. */
function isTrue(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.keys(value).length > 0;
  return value === 0 || Boolean(value);
}

export const where: Step = (draft, { recipe: { where: condition }, warn }) => {
  if (!condition) return draft;
  const { record, url, categories } = draft;
  const title = plainText(draft.title, draft.plainTitle);
  const fields = { ...record, title, url, summary: plainText(draft.summary, false), categories };
  try {
    if (isTrue(jmespath().search(fields, condition.expression))) return draft;
    for (const name of condition.fields) {
      const cure = name in fields ? '' : suggestion(name, Object.keys(fields));
      if (cure) warn(`where drops an entry that has no field "${name}"${cure}`);
    }
    return new Dropped(`where: ${excerpt(condition.source)}`);
  } catch (error) {
    warn(`where does not fit an entry, which is dropped: ${messageOf(error)}`);
    return new Dropped(`where: ${messageOf(error)}`);
  }
};
