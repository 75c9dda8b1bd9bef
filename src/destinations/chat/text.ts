import { fit } from '../../deliver/fit.js';
import { splitAtLinks } from '../../text/links.js';
import type { Message, Span } from '../../text/message.js';
import { oneLine } from '../../text/wording.js';

/** How a service is kept from acting on a text. */
export interface Escapes {
  escapeText?(text: string): string;
  /** `isOwn` is true for the post's own link, and false for one that stands in its text. */
  escapeLink?(link: string, isOwn: boolean): string;
}

export interface TextRules extends Escapes {
  /** In bytes. */
  limit: number;
}

/** A link stays whole wherever it stands. */
export function escapeSpan(
  { text, role }: Span,
  { escapeText = String, escapeLink = String }: Escapes,
): string {
  if (role === 'link') return escapeLink(oneLine(text), true);
  return splitAtLinks(oneLine(text))
    .map((part) => (part.isLink ? escapeLink(part.text, false) : escapeText(part.text)))
    .join('');
}

/** Joins neighbours of one role, since a link or a mention may be spread over both. */
function joined(spans: Span[]): Span[] {
  const runs: Span[] = [];
  for (const { text, role } of spans) {
    const last = runs.at(-1);
    if (last && last.role !== 'link' && role !== 'link') last.text += text;
    else runs.push({ text, role });
  }
  return runs;
}

/** Messages as one text, with nothing in it that the service would act on. */
export function escaped(messages: Message[], rules: Escapes): string {
  return messages
    .map(({ spans }) =>
      joined(spans)
        .map((span) => escapeSpan(span, rules))
        .join(''),
    )
    .join('\n');
}

export function fitsText(messages: Message[], rules: TextRules): boolean {
  return Buffer.byteLength(escaped(messages, rules)) <= rules.limit;
}

export function fitted({ spans }: Message, rules: TextRules): Message {
  return { spans: fit(spans, (parts) => fitsText([{ spans: parts }], rules)) ?? spans };
}

/** Puts a zero-width space after each @ that could start a mention. */
export function withoutMentions(text: string): string {
  return text.replace(/(?<!\w)@(?=\w|$)/g, '@\u200b');
}
