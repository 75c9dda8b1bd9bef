import { escapeMarkup } from '../parse/markup.js';
import { oneLine } from '../text/wording.js';

/** Markup that we wrote. Anything else that goes into a page is text. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | false | undefined | Content[];
export type MarkupTemplate = (strings: TemplateStringsArray, ...values: Content[]) => Markup;

/** A template tag for HTML and XML that escapes each value, after passing it through `hide`. */
export function markupTag(hide: (text: string) => string): MarkupTemplate {
  const render = (value: Content): string => {
    if (value instanceof Markup) return value.source;
    if (Array.isArray(value)) return value.map(render).join('');
    if (value === false || value === undefined) return '';
    return escapeMarkup(oneLine(hide(String(value))).replace(/[\ufffe\uffff]/g, '')).replaceAll(
      '"',
      '&quot;',
    );
  };
  return (strings, ...values) =>
    new Markup(strings.map((text, index) => text + render(values[index])).join(''));
}
