import { decodeHTMLStrict } from 'entities/decode';
import { collapseRawSpaces } from '../text/wording.js';

const words = (list: string): Set<string> => new Set(list.split(' '));

export const BLOCK_TAGS: ReadonlySet<string> = words(
  'address article aside blockquote br caption dd details div dl dt fieldset figcaption figure footer form ' +
    'h1 h2 h3 h4 h5 h6 header hr li main nav noscript ol option p pre section summary table tbody td tfoot th thead tr ul',
);

/** Tags that are markup even with no end tag. */
export const COMMON_TAGS: ReadonlySet<string> = words(
  'a b big blockquote br center code dd div dt em font h1 h2 h3 h4 h5 h6 hr i img li ol p pre s small span strong ' +
    'sub sup table tbody td th tr tt u ul wbr',
);

const NEED_NO_END: ReadonlySet<string> = words('br dd dt hr li p td th tr wbr');

const TAG =
  /<(\/?)([a-z][\w:-]*)((?:\s(?:=\s*"[^"<]*"|=\s*'[^'<]*'|[^<>]){0,2000})?\/?)>|<[!?][a-z[][^<>]*>/gi;
const HIDDEN = /<!--(?:(?!<!--)[^])*?-->|<(script|style)\b[^<>]*>(?:(?!<\1)[^])*?<\/\1\s*>/gi;

/** Java and JavaScript programs write an emoji as two entities, one for each of its UTF-16 halves. */
const SPLIT_CHARACTER = /&#(5[56]\d{3}|xd[89ab]\w\w);&#(5[67]\d{3}|xd[c-f]\w\w);/gi;

function joinHalves(_entities: string, high: string, low: string): string {
  return String.fromCharCode(Number(`0${high}`), Number(`0${low}`));
}

export function decodeEntities(text: string): string {
  return text.includes('&') ? decodeHTMLStrict(text.replace(SPLIT_CHARACTER, joinHalves)) : text;
}

export function escapeMarkup(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
}

/** The text of an HTML fragment. What only looks like a tag, as in `Vec<T>` or `the <dialog> element`, stays. */
export function markupToText(markup: string): string {
  if (!markup.includes('<')) return collapseRawSpaces(decodeEntities(markup));
  const visible = markup.replace(HIDDEN, '');
  const closed = new Set(Array.from(visible.matchAll(/<\/([\w:-]+)/g), (found) => found[1]?.toLowerCase()));
  const text = visible.replace(
    TAG,
    (tag, _end: string, spelled: string | undefined, rest: string, offset: number) => {
      if (!spelled) return '';
      const name = spelled.toLowerCase();
      const looksUsual = /^(?:$|\s+[\w-]+=)/.test(rest) && (spelled === name || name.length > 1);
      const isWord =
        !rest &&
        !NEED_NO_END.has(name) &&
        /^\w <\w+>(?:$|[ ,.?:])/.test(visible.slice(Math.max(offset - 2, 0), offset + tag.length + 1));
      const isMarkup =
        closed.has(name) || /=\s*["']|\/$/.test(rest) || (looksUsual && COMMON_TAGS.has(name) && !isWord);
      if (!isMarkup) return tag;
      return BLOCK_TAGS.has(name) ? ' ' : '';
    },
  );
  return collapseRawSpaces(decodeEntities(text));
}

// A value whose closing quote is missing ends at the next attribute, or with the tag. The look-behinds keep a
// long word or gap from being searched again from each of its characters.
const ATTRIBUTE =
  /(?<![^\s=/"'])([^\s=/"']+)\s*=\s*(?:"([^"]*?)(?:"|(?<!\s)\s*$|(?=\s[\w:-]{1,30}="[^\s"/]))|'([^']*)'|([^\s"']+))/g;

/** The attributes in the inside of a start tag, by lower-case name. */
export function readAttributes(source: string): Record<string, string> {
  const attributes: Record<string, string> = {};
  ATTRIBUTE.lastIndex = 0;
  for (let found; (found = ATTRIBUTE.exec(source));) {
    attributes[(found[1] ?? '').toLowerCase()] ??= decodeEntities(found[2] ?? found[3] ?? found[4] ?? '');
  }
  return attributes;
}
