import { type Feed, isChatService, type Target } from '../config/config.js';
import { contentOf, type EntryContent } from '../pipeline/entry.js';
import type { Item, PostItem } from '../store/outbox-item.js';
import type { Look, Post } from '../store/post.js';
import { COLOURS, linkedMessage, type Message, type Span } from '../text/message.js';
import type { LineContent, ShownPost } from './line.js';

const UPDATED = 'Updated: ';

export function lookOf({ settings: { mirror, message, style, hook }, postsCards, mentions }: Feed): Look {
  return {
    mirror,
    isCard: postsCards || undefined,
    mentions: mentions.length > 0 ? mentions : undefined,
    hidesTitle: !message.title || undefined,
    showsSummary: message.summary || undefined,
    notice: message.notice || undefined,
    style,
    isLinkOptional: hook && true,
  };
}

export function postOf(content: EntryContent, look: Look, shortUrl?: string): Post {
  const { details: _forPlugins, ...fields } = contentOf(content);
  return { ...fields, shortUrl, ...look };
}

export function shownPost({ post, feedName }: PostItem): ShownPost {
  return { ...post, feed: feedName, title: post.isUpdate ? UPDATED + post.title : post.title };
}

/** What an item becomes in a place. A notification may take several lines; all else takes one. */
export function linesOf(item: Item, target: Target): LineContent[] {
  if (item.kind !== 'post') return [item];
  return messagesOf(item.post, item.feedName, target).map((message) =>
    item.post.isFromPlugin ? { kind: 'reply', message } : { kind: 'post', message, post: shownPost(item) },
  );
}

function messagesOf(post: Post, feedName: string, target: Target): Message[] {
  if (post.message) return [post.message];
  if (post.isVerbatim) return [linkedMessage(post.title)];
  if (isChatService(target)) return [composeMessage(post, feedName, target)];
  // The first line has the link, and whatever else the post holds.
  const [title = post.title, ...rest] = post.lines ?? [];
  const { mirror, notice, style } = post;
  const posts = [
    { ...post, title },
    ...rest.map((line) => ({ title: line, url: '', mirror, notice, style })),
  ];
  return posts.map((each) => composeMessage(each, feedName, target));
}

/** `[Feed] Title → link`, or what the feed's `message` settings make of it. */
export function composeMessage(post: Post, feedName: string, target: Target): Message {
  // A chat service has its own form for mentions.
  const nicks = isChatService(target) ? [] : (post.mentions ?? []);
  const call: Span[] = nicks.length > 0 ? [{ text: `${nicks.join(', ')}: `, role: 'mention' }] : [];
  const spans = [...call, ...spansOf(post, feedName)];
  return {
    notice: post.notice,
    spans: spans.map((span) =>
      post.isLinkOptional && span.role === 'link' ? { ...span, optional: true } : span,
    ),
  };
}

/** `[Feed] `, in the feed's style. */
export function feedLabel({ style }: Look, feedName: string): Span[] {
  return [{ text: '[' }, { ...style?.name, text: feedName }, { text: '] ' }];
}

function spansOf(post: Post, feedName: string): Span[] {
  const { shortUrl = post.url, hidesTitle, showsSummary = false } = post;
  const mark: Span[] = post.isUpdate ? [{ text: UPDATED }] : [];
  if (post.line) {
    const line = post.line.map(({ long, field: _field, ...span }) =>
      span.role === 'link' && !long && span.text === post.url ? { ...span, text: shortUrl } : span,
    );
    return [...mark, ...line];
  }
  // What changed is often in the text alone.
  const summary = showsSummary || post.isUpdate ? post.summary : undefined;
  const words: Span[] = [];
  const showsTitle = summary ? !hidesTitle && !post.isUntitled : !hidesTitle || !shortUrl;
  if (showsTitle) words.push(...titleSpans(post, Boolean(summary) && showsSummary));
  if (summary) words.push(...(words.length > 0 ? [{ text: ': ' }] : []), { text: summary, role: 'elastic' });
  const link: Span[] = shortUrl
    ? [...(words.length > 0 ? [{ text: ' → ' }] : []), { text: shortUrl, role: 'link' }]
    : [];
  return [...feedLabel(post, feedName), ...mark, ...words, ...link];
}

function titleSpans({ title, highlight, style }: Post, bold: boolean): Span[] {
  const start = highlight ? title.toLowerCase().indexOf(highlight.toLowerCase()) : -1;
  if (start < 0 && !bold) return [{ text: title, role: 'elastic' }];
  const end = start + (highlight?.length ?? 0);
  const pieces = start < 0 ? [title] : [title.slice(0, start), title.slice(start, end), title.slice(end)];
  return pieces.flatMap((text, index): Span[] =>
    text ? [{ text, role: 'elastic', bold, italic: index === 1, unicode: !style }] : [],
  );
}

export function mirrorCopy(origin: string, message: Message): Message {
  const label = [{ text: '<' }, { text: origin, fg: COLOURS.indexOf('silver') }, { text: '> ' }];
  return { ...message, spans: [...label, ...message.spans.filter(({ role }) => role !== 'mention')] };
}
