import { splitAtLinks } from './links.js';

/** IRC's colours, in the order of their codes. */
export const COLOURS = [
  'white', 'black', 'blue', 'green', 'red', 'brown', 'purple', 'orange',
  'yellow', 'lime', 'teal', 'aqua', 'royal', 'pink', 'grey', 'silver',
] as const; // prettier-ignore

export interface Style {
  bold?: boolean;
  italic?: boolean;
  underline?: boolean;
  fg?: number;
  bg?: number;
}

export interface Span extends Style {
  text: string;
  /** When a line is too long, `elastic` text is cut first, and a `link` never. A mirror gets no `mention`. */
  role?: 'elastic' | 'link' | 'mention';
  /** A link that is left out if it would crowd out the words. */
  optional?: boolean;
  /** Shows bold and italics as Unicode letters, for channels that forbid formatting codes. */
  unicode?: boolean;
}

/** A line to post. Formatting is kept apart from the text, so that outside text cannot inject any. */
export interface Message {
  spans: Span[];
  notice?: boolean;
}

export function plainMessage(text: string): Message {
  return { spans: [{ text, role: 'elastic' }] };
}

/** For a text with links in it. If the line is too long, a link is kept whole or left out, never cut. */
export function linkedMessage(text: string): Message {
  const spans = splitAtLinks(text).map((part): Span =>
    part.isLink ? { text: part.text, role: 'link', optional: true } : { text: part.text, role: 'elastic' },
  );
  return { spans };
}

export function textOf(spans: readonly Span[]): string {
  return spans.map((span) => span.text).join('');
}
