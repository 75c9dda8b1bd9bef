import { compileTemplate, type Field } from '../../python/format.js';
import { COLOURS, type Style } from '../../text/message.js';
import { nearestWord } from '../../text/suggestions.js';
import { readColour } from './values.js';

/** `message.template`: a format string whose literal text may hold `<b>`, `<red>` or `<white on red>`. */
export type LineTemplate = { style: Style; part: string | Field }[];

const EMPHASES: Record<string, Style> = {
  b: { bold: true },
  bold: { bold: true },
  i: { italic: true },
  italic: { italic: true },
  u: { underline: true },
  underline: { underline: true },
};

function styleOf(tag: string): Style | undefined {
  if (Object.hasOwn(EMPHASES, tag)) return EMPHASES[tag];
  const [fg, bg] = tag.split(' on ').map(readColour);
  return fg === undefined || (tag.includes(' on ') && bg === undefined) ? undefined : { fg, bg };
}

const TAGS = [...Object.keys(EMPHASES), ...COLOURS];
const HTML_TAGS = new Map([
  ['strong', 'b'],
  ['em', 'i'],
]);

/** A warning for a mistyped tag, such as `<strong>` or `<gren>`. Other words in `<>` are just text. */
export function strayTagIn(text: string): string | undefined {
  for (const [found, tag = ''] of text.matchAll(/<([a-z]+(?: on [a-z]+)?)>/gi)) {
    const words = tag.split(' on ').map((word) => HTML_TAGS.get(word) ?? nearestWord(word, TAGS));
    if (styleOf(tag) || words.includes(undefined)) continue;
    return `${found} is no tag, and would be posted as it stands; did you mean <${words.join(' on ')}>?`;
  }
  return undefined;
}

export function compileLineTemplate(source: string): LineTemplate {
  if (/[\0-\x08\x0e-\x1f]/.test(source))
    throw new Error('write formatting as <b>…</b> or <red>…</red>, not as codes');
  const line: LineTemplate = [];
  const open: { tag: string; style: Style }[] = [];
  const add = (part: string | Field): void =>
    void (part && line.push({ style: open.at(-1)?.style ?? {}, part }));
  for (const part of compileTemplate(source.trim())) {
    for (const piece of typeof part === 'string' ? part.split(/(<\/?[a-z ]*>)/) : [part]) {
      const [, slash, tag = ''] = (typeof piece === 'string' && /^<(\/?)([a-z ]*)>$/.exec(piece)) || [];
      const style = styleOf(tag);
      if (slash) {
        const closed = open.pop();
        if (!closed?.tag.startsWith(tag))
          throw new Error(
            strayTagIn(source) ?? `</${tag}> closes nothing; the tags are b, i, u and the colours`,
          );
      } else if (style) {
        const outer = open.at(-1)?.style;
        open.push({ tag, style: { ...outer, ...style, bg: style.bg ?? outer?.bg } });
      } else add(piece);
    }
  }
  return line;
}
