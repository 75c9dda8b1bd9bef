import { markupToText } from '../parse/markup.js';
import { repairDoubleEncoding } from '../text/double-encoding.js';
import { collapseSpaces, excerpt, oneLine } from '../text/wording.js';
import { Dropped, type Draft, NO_TITLE, type Recipe, type Step } from './draft.js';
import { polish } from './polish.js';

const LONGEST_TEXT = 2048;
/** Enough markup to yield that much text, without reading all of a long article. */
const LONGEST_MARKUP = 100_000;
/** Of the text that stands in for a missing title. */
const LONGEST_STAND_IN = 280;
/** A longer link leaves an IRC line no room for a title, or does not fit at all. */
const LONGEST_LINK = 350;
/** No destination takes a longer one, and it would cost time wherever it goes. */
export const LONGEST_URL = 16_384;
/** Of a notification. */
const MOST_LINES = 4;
const URL_SHAPE = /^(?:(?!javascript|vbscript|data|file)[a-z][a-z\d+.-]*:\/\/[^/]|magnet:\?|mailto:.)/i;

function clip(text: string): string {
  if (text.length * 3 <= LONGEST_TEXT) return text;
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(LONGEST_TEXT)).read).trimEnd();
}

/** `repair` runs once entities are decoded, since they may spell a misread character too. */
export function plainText(
  text: string,
  isPlain: boolean,
  repair: (text: string) => string = repairDoubleEncoding,
): string {
  return collapseSpaces(oneLine(isPlain ? text : repair(markupToText(text.slice(0, LONGEST_MARKUP)))));
}

/** As `plainText`, but no longer than anything that is posted. */
export function cleanText(...text: Parameters<typeof plainText>): string {
  return clip(plainText(...text));
}

export function cleanUrl(url: string): string {
  if (/^[!-~]*$/.test(url)) return url;
  // As in a browser, line breaks and tabs inside a link are not part of it.
  return oneLine(url.trim().replace(/[\t\n\r]/g, '')).replace(/\s/g, encodeURIComponent);
}

function startOf(text: string): string {
  if (text.length <= LONGEST_STAND_IN) return text;
  const space = text.lastIndexOf(' ', LONGEST_STAND_IN);
  return excerpt(text, space > LONGEST_STAND_IN / 2 ? space : LONGEST_STAND_IN);
}

/** The last line takes all that is left. */
function linesOf({ title, plainTitle }: Draft): string[] | undefined {
  const lines = title
    .slice(0, LONGEST_MARKUP)
    .split(/[\n\r]/)
    .map((line) => cleanText(line, plainTitle))
    .filter(Boolean);
  if (lines.length < 2) return undefined;
  const rest = clip(lines.splice(MOST_LINES - 1).join(' | '));
  return rest ? [...lines, rest] : lines;
}

export function tidyTitle(draft: Draft, { isNotification, tidy: polishes }: Recipe): Draft {
  const title = cleanText(draft.title, draft.plainTitle);
  if (title) {
    const shown = polishes && !isNotification ? polish(title) : title;
    const lines = isNotification ? linesOf(draft) : undefined;
    return { ...draft, title: shown || NO_TITLE, untidyTitle: title, lines };
  }
  const start = startOf(cleanText(draft.summary, false));
  return { ...draft, title: start || NO_TITLE, untidyTitle: start, isUntitled: true };
}

function tidyLink(draft: Draft, url: string): Draft {
  const permalink = cleanUrl(draft.permalink ?? '');
  const givesWay =
    Buffer.byteLength(url) > LONGEST_LINK && permalink && Buffer.byteLength(permalink) <= LONGEST_LINK;
  return givesWay ? { ...draft, url: permalink, longUrl: url } : { ...draft, url };
}

export const tidy: Step = (draft, { recipe, pageUrl = '' }) => {
  const url = cleanUrl(draft.url);
  const isUrl = url.length <= LONGEST_URL && URL_SHAPE.test(url);
  if (!isUrl && recipe.linkless === 'post' && (draft.title || draft.summary))
    return { ...tidyTitle(draft, recipe), url: pageUrl, sharedUrl: pageUrl, isLinkless: true };
  if (!isUrl && !recipe.isNotification)
    return new Dropped(url ? `no link: "${excerpt(url)}" is not a URL` : 'no link', 'no link');
  return tidyLink(tidyTitle(draft, recipe), isUrl ? url : '');
};
