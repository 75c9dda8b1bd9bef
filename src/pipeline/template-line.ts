import type { LineTemplate } from '../config/schema/line-template.js';
import { type Field, renderField } from '../python/format.js';
import { messageOf } from '../runtime/errors.js';
import type { Span } from '../text/message.js';
import { type Draft, NO_TITLE, type StepContext } from './draft.js';
import { inZone, valuesOf } from './rewrites.js';
import { LONGEST_URL } from './tidy.js';

/** A link span shows the short link, unless it is `long`. One with a `field` can be filled in again. */
export type TemplateSpan = Span & { long?: boolean; field?: Field };

const LINKS = ['url', 'link', 'long_url'];
const CHANGEABLE = ['title', 'summary', 'author', ...LINKS];

/** The line of `message.template`, or undefined if the entry lacks one of its values. */
export function templateLine(
  template: LineTemplate,
  draft: Draft,
  { recipe, warn }: StepContext,
): TemplateSpan[] | undefined {
  const { url, summary } = draft;
  const showsText = template.some(({ part }) => typeof part !== 'string' && part.path[0] === 'summary');
  const title = draft.isUntitled && showsText ? NO_TITLE : draft.title;
  const own: Record<string, string> = {
    title,
    summary,
    url,
    link: url,
    long_url: url,
    channel: recipe.feed.channel,
  };
  const others = inZone(valuesOf(draft, recipe), recipe);
  try {
    return template.map(({ style, part }): TemplateSpan => {
      if (typeof part === 'string') return { ...style, text: part };
      const name = part.path.join('.');
      if (name === 'feed') return { ...style, text: renderField(part, () => recipe.feed.name) };
      const text = renderField(part, (key) => (Object.hasOwn(own, key) ? own[key] : others(key)));
      return {
        ...style,
        text: text.slice(0, LONGEST_URL),
        role: LINKS.includes(name) ? 'link' : 'elastic',
        ...(name === 'long_url' && { long: true }),
        ...(CHANGEABLE.includes(name) && { field: part }),
      };
    });
  } catch (error) {
    return void warn(`message.template failed, so the usual line is posted: ${messageOf(error)}`);
  }
}

/** The same line, after some of its entry's fields have changed. */
export function refilledLine(line: TemplateSpan[], changes: Partial<Record<string, string>>): TemplateSpan[] {
  return line.map((span) => {
    const [name = ''] = span.field?.path ?? [];
    const value = changes[LINKS.includes(name) ? 'url' : name];
    return span.field && value !== undefined ? { ...span, text: renderField(span.field, () => value) } : span;
  });
}
