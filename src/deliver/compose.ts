import { type Feed, isChatService } from '../config/config.js';
import { type Entry, summaryOf } from '../pipeline/entry.js';
import { COLOURS, type Message, type Span } from '../text/message.js';

export const UPDATED = 'Updated: ';

/** `[Feed] Title → link`, or what the feed's `message` settings make of it. */
export function composeMessage(feed: Feed, entry: Entry, shortUrl: string = entry.url): Message {
  const { hook, message } = feed.settings;
  const nicks = isChatService(feed.place) || entry.isSequel ? [] : feed.mentions;
  const call: Span[] = nicks.length > 0 ? [{ text: `${nicks.join(', ')}: `, role: 'mention' }] : [];
  const spans = [...call, ...spansOf(feed, entry, shortUrl)];
  return {
    notice: message.notice || undefined,
    // A notification's words matter more than its link.
    spans: hook ? spans.map((span) => (span.role === 'link' ? { ...span, optional: true } : span)) : spans,
  };
}

function spansOf({ name, settings: { message, style } }: Feed, entry: Entry, shortUrl: string): Span[] {
  const mark: Span[] = entry.isUpdate ? [{ text: UPDATED }] : [];
  if (entry.line) {
    const line = entry.line.map(({ long, field: _field, ...span }) =>
      span.role === 'link' && !long && span.text === entry.url ? { ...span, text: shortUrl } : span,
    );
    return [...mark, ...line];
  }
  // What changed is often in the text alone.
  const summary = message.summary || entry.isUpdate ? summaryOf(entry) : undefined;
  const words: Span[] = [];
  const showsTitle = summary ? message.title && !entry.isUntitled : message.title || !shortUrl;
  if (showsTitle) words.push(...titleSpans(entry, Boolean(summary) && message.summary, !style));
  if (summary) words.push(...(words.length > 0 ? [{ text: ': ' }] : []), { text: summary, role: 'elastic' });
  const link: Span[] = shortUrl
    ? [...(words.length > 0 ? [{ text: ' → ' }] : []), { text: shortUrl, role: 'link' }]
    : [];
  return [{ text: '[' }, { ...style?.name, text: name }, { text: '] ' }, ...mark, ...words, ...link];
}

function titleSpans({ title, highlight }: Entry, bold: boolean, unicode: boolean): Span[] {
  const start = highlight ? title.toLowerCase().indexOf(highlight.toLowerCase()) : -1;
  if (start < 0 && !bold) return [{ text: title, role: 'elastic' }];
  const end = start + (highlight?.length ?? 0);
  const pieces = start < 0 ? [title] : [title.slice(0, start), title.slice(start, end), title.slice(end)];
  return pieces.flatMap((text, index): Span[] =>
    text ? [{ text, role: 'elastic', bold, italic: index === 1, unicode }] : [],
  );
}

export function mirrorCopy(origin: string, message: Message): Message {
  const label = [{ text: '<' }, { text: origin, fg: COLOURS.indexOf('silver') }, { text: '> ' }];
  return { ...message, spans: [...label, ...message.spans.filter(({ role }) => role !== 'mention')] };
}
