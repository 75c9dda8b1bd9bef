import { escapeMarkup } from '../../parse/markup.js';
import type { FeedContent, ShownPost } from '../../deliver/line.js';
import { isWebUrl, splitAtLinks } from '../../text/links.js';
import type { Message, Span } from '../../text/message.js';
import { excerpt, oneLine } from '../../text/wording.js';
import { type Escapes, escapeSpan } from './text.js';

const LONGEST_SUMMARY = 300;
/** Discord and Slack take no longer address behind a title. */
const LONGEST_LINK = 2000;

/** Text that may stand for a link. */
export type Piece = Span & { href?: string };

/** One post, in the parts that services have places for. */
export interface Card {
  feed: string;
  title: string;
  url?: string;
  /** The start of the summary, or the further lines of a notification. */
  text: string[];
  image?: string;
}

/** A message in a service's own style. `lines` says all but the picture, for a service that has no cards. */
export interface RichForm {
  card?: Card;
  lines: Piece[][];
}

/** It ends at a space, so that no link is cut. */
function startOf(summary: string): string {
  if (summary.length <= LONGEST_SUMMARY) return summary;
  const space = summary.lastIndexOf(' ', LONGEST_SUMMARY);
  if (space > 0) return excerpt(summary, space);
  return summary.includes('://') ? '' : excerpt(summary, LONGEST_SUMMARY);
}

function cardOf({
  feed,
  title,
  url,
  summary = '',
  lines = [title],
  image,
  isCard,
}: ShownPost): Card | undefined {
  if (!isCard || (url && (!isWebUrl(url) || url.length > LONGEST_LINK))) return undefined;
  const [heading = title, ...rest] = lines;
  const repeatsTitle = summary.startsWith(title.replace(/…$/, ''));
  const text = [...rest, repeatsTitle ? '' : startOf(summary)].filter(Boolean);
  return { feed, title: heading, url: url || undefined, text, image };
}

function cardIn(content: FeedContent): Card | undefined {
  if (content.kind !== 'post') return undefined;
  return cardOf({ ...content.post, url: content.post.shortUrl ?? content.post.url });
}

export function richPost(content: FeedContent, message: Message): RichForm | undefined {
  const card = cardIn(content);
  if (!card)
    return message.spans.some(({ bold, italic }) => bold || italic) ? { lines: [message.spans] } : undefined;
  const { feed, title, url, text } = card;
  return {
    card,
    lines: [
      [{ text: title, bold: true, href: url }],
      ...text.map((line) => [{ text: line }]),
      [{ text: feed, italic: true }],
    ],
  };
}

/** A digest lists its titles. */
export function richGroup(parts: FeedContent[]): RichForm {
  const lineOf = (part: FeedContent): Piece[] => {
    const card = cardIn(part);
    return card && part.kind === 'post'
      ? [{ text: '• ' }, { text: part.post.title, href: card.url }]
      : part.message.spans;
  };
  return { lines: parts.map(lineOf) };
}

/** A markup language, as far as posts use it. */
export interface Notation extends Escapes {
  anchor(label: string, url: string): string;
  bold(marked: string): string;
  italic(marked: string): string;
}

function merged(pieces: Piece[]): Piece[] {
  const runs: Piece[] = [];
  const lookOf = ({ bold, italic, href, role }: Piece): string =>
    [!bold, !italic, href, role === 'link'].join();
  for (const piece of pieces) {
    const last = runs.at(-1);
    if (last && lookOf(last) === lookOf(piece) && piece.role !== 'link') last.text += piece.text;
    else runs.push({ ...piece });
  }
  return runs;
}

export function marked(pieces: Piece[], notation: Notation): string {
  const mark = (piece: Piece): string => {
    // Markdown takes no emphasis that starts or ends with a space.
    const text = piece.text.trim();
    if (!text) return piece.text && ' ';
    let markup = piece.href ? notation.anchor(text, piece.href) : escapeSpan({ ...piece, text }, notation);
    if (piece.italic) markup = notation.italic(markup);
    if (piece.bold) markup = notation.bold(markup);
    return (/^\s/.test(piece.text) ? ' ' : '') + markup + (/\s$/.test(piece.text) ? ' ' : '');
  };
  return merged(pieces).map(mark).join('');
}

/** HTML as Matrix and Telegram take it. */
export function htmlNotation(defuse: (text: string) => string): Notation {
  const link = (label: string, url: string): string =>
    `<a href="${escapeMarkup(url).replaceAll('"', '&quot;')}">${label}</a>`;
  const escapeText = (text: string): string => escapeMarkup(defuse(text));
  return {
    escapeText,
    escapeLink: (url) => (isWebUrl(url) ? link(escapeMarkup(url), url) : escapeText(url)),
    anchor: (label, url) => link(escapeSpan({ text: label }, { escapeText, escapeLink: escapeMarkup }), url),
    bold: (markup) => `<b>${markup}</b>`,
    italic: (markup) => `<i>${markup}</i>`,
  };
}

/** For a service that takes pieces as data: each link in a text becomes a piece of its own. */
export function withLinksApart(pieces: Piece[]): Piece[] {
  return merged(pieces).flatMap((piece): Piece[] => {
    const text = oneLine(piece.text);
    if (piece.href) return [{ ...piece, text }];
    if (piece.role === 'link')
      return text ? [{ ...piece, text, href: isWebUrl(text) ? text : undefined }] : [];
    return splitAtLinks(text).map((part) => ({
      ...piece,
      text: part.text,
      href: part.isLink ? part.text : undefined,
    }));
  });
}
