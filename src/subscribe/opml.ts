import { decodeEntities, markupToText } from '../parse/markup.js';

export interface Outline {
  title: string;
  /** Unset if it names no feed. */
  url?: string;
  /** The title of the nearest outline around it that is no feed. */
  folder?: string;
}

const MARK = /<!--[^]*?(?:-->|$)|<(\/?)(outline|body)\b/gi;
const ATTRIBUTE_START = /(?<=[\s"'])([\w:-]{1,40})\s?=\s?(["']?)/g;

/**
 * Real OPML files have unescaped quotes and tags in values, so a value ends only at a quote before the next
 * attribute.
 */
function attributesOf(tag: string): Map<string, string> {
  const attributes = new Map<string, string>();
  let open: { name: string; quote: string; start: number } | undefined;
  const close = ({ name, quote, start }: NonNullable<typeof open>, end: number): void => {
    const text = tag.slice(start, end);
    const value = quote
      ? text.slice(0, text.lastIndexOf(quote))
      : (/^\S*?(?=\/?>|\s|$)/.exec(text)?.[0] ?? '');
    if (!attributes.has(name)) attributes.set(name, decodeEntities(value).trim());
  };
  for (const { 0: found, 1: name = '', 2: quote = '', index } of tag.matchAll(ATTRIBUTE_START)) {
    if (open && !tag.slice(open.start, index).trimEnd().endsWith(open.quote) && name !== 'xmlUrl') continue;
    if (open) close(open, index);
    open = { name: name.toLowerCase(), quote, start: index + found.length };
  }
  if (open) close(open, tag.length);
  return attributes;
}

/** The outlines that are no folders, in the order of the file. */
export function readOpml(text: string): Outline[] {
  const outlines: Outline[] = [];
  const folders = new Set<Outline>();
  const around: { folder?: Outline }[] = [];
  const marks = [...text.matchAll(MARK)];
  for (const [position, { 0: mark, 1: slash, 2: name, index }] of marks.entries()) {
    if (name?.toLowerCase() !== 'outline') continue;
    if (slash) {
      around.pop();
      continue;
    }
    const tag = text.slice(index + mark.length, marks[position + 1]?.index);
    const attributes = attributesOf(tag);
    const folder = around.at(-1)?.folder;
    const title = markupToText(attributes.get('text') || attributes.get('title') || '');
    const outline = { title, url: attributes.get('xmlurl') || undefined, folder: folder?.title };
    outlines.push(outline);
    if (folder) folders.add(folder);
    if (!tag.trimEnd().endsWith('/>')) around.push({ folder: outline.url ? folder : outline });
  }
  return outlines.filter((outline) => !folders.has(outline));
}
