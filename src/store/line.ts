import type { Message } from '../text/message.js';

/** An entry as it waits and is posted. Those that format 1 stored have no summary, author, date or image. */
export interface Post {
  feed: string;
  title: string;
  url: string;
  shortUrl?: string;
  summary?: string;
  author?: string;
  published?: number;
  image?: string;
  /** A chat service may show these fields in place of the message. */
  isCard?: boolean;
  /** For a card, the lines of a title that has several. */
  lines?: string[];
  /** For a chat service. On IRC, they are part of the message. */
  mentions?: string[];
  mirror: boolean;
  /** The sections of the topic that get this post's link. */
  topics: string[];
}

/** A post, or a remark about a feed's posts: a digest's heading, or the line that stands for folded ones. */
export type FeedContent =
  | { kind: 'post'; message: Message; post: Post }
  | { kind: 'remark'; message: Message; feedName: string; mirror: boolean };

/** What a line says. It is stored as JSON. A `group` is one message of a chat service, and `message` is its first part's. A plugin's line is `said` or `private`. */
export type LineContent =
  | FeedContent
  | { kind: 'group'; message: Message; parts: FeedContent[] }
  | { kind: 'copy' | 'reply' | 'said'; message: Message }
  /** With an `account`, it is for whoever is logged in to that, and the nick is only the first guess. */
  | { kind: 'private'; message: Message; nick: string; account?: string }
  | { kind: 'alert'; message: Message; subject: string }
  | { kind: 'topic'; section: string; link: string };

interface LineOrigin {
  feed: number | null;
  /** A post's batch, an alert's kind or a topic's section. */
  tag: string;
  queuedAt: number;
}

export type NewLine = LineContent & LineOrigin;

/** One thing for a destination to send. */
export type Line = NewLine & { id: number; level: number };

/** The same on each try of one line. */
export function idempotencyKey({ queuedAt, id }: Line): string {
  return `${queuedAt}-${id}`;
}

/** The posts and remarks that a line holds. */
export function feedContentsOf(line: LineContent): FeedContent[] {
  if (line.kind === 'group') return line.parts;
  return line.kind === 'post' || line.kind === 'remark' ? [line] : [];
}
