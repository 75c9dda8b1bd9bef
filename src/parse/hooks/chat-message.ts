import { isWebUrl, splitAtLinks } from '../../text/links.js';
import type { RawRecord } from '../types.js';

const EMPHASIS =
  /(?<![\p{L}\p{N}\\])(\*{1,3}|_{1,2}|~{1,2}|`|\|\|)(?=\S)([^\n]{1,500}?)(?<=[^\s\\])\1(?![\p{L}\p{N}])/gu;
const MARKDOWN_LINK = /\[([^[\]\n]*)\]\(<?(https?:\/\/(?:[^\s()<>]|\([^\s()]*\))+)>?\)/g;
/** More than any post shows. */
const LONGEST_PART = 4000;

/** Gathers the words and the first link of a message that was written for Slack or Discord. */
export class ChatMessage {
  private readonly lines: string[] = [];
  private link = '';

  get isEmpty(): boolean {
    return this.lines.length === 0;
  }

  /** Gives the words that stand for a link. Only one link can be the post's own, so the others stay in the text. */
  anchor(url: string, label: string): string {
    if (!label || label === url) return url;
    return this.heading(url, label);
  }

  withoutLinkMarkup(markdown: string): string {
    return markdown.replace(MARKDOWN_LINK, (_whole, label: string, url: string) => this.anchor(url, label));
  }

  /** The title of an attachment or embed, which may be empty. */
  heading(url: string, title: string): string {
    this.linkTo(url);
    return !isWebUrl(url) || url === this.link ? title : `${title} ${url}`.trim();
  }

  linkTo(url: string): void {
    if (isWebUrl(url)) this.link ||= url;
  }

  add(words: string): void {
    if (words.trim()) this.lines.push(words.trim());
  }

  records(fields: RawRecord): RawRecord[] {
    if (this.isEmpty) throw new Error('the message has no text');
    return [{ ...fields, title: this.lines.join('\n'), link: this.link }];
  }
}

/** Chat services show such a time in the reader's own zone. */
export function timeOf(unixSeconds: string): string {
  const date = new Date(Number(unixSeconds) * 1000);
  return Number.isNaN(date.getTime()) ? unixSeconds : date.toISOString().replace(/T(.{5}).*/, ' $1 UTC');
}

export function withoutEmphasis(markup: string): string {
  const once = (text: string): string =>
    text.replace(EMPHASIS, (whole, _mark, inside: string, offset: number) =>
      splitAtLinks(text.slice(0, offset + 1)).at(-1)?.isLink ? whole : inside,
    );
  return once(once(markup.slice(0, LONGEST_PART).replace(/```(?:\w+\n)?/g, ''))).replace(
    /^(?:>+|#{1,3}|-#) /gm,
    '',
  );
}
