import type { Message } from '../text/message.js';
import type { Post } from './post.js';

/** A line about a feed's posts: a digest's heading, or the one that stands for folded posts. */
export interface Remark {
  kind: 'remark';
  message: Message;
  feedName: string;
  mirror: boolean;
}

/** What is sent just as it was queued. */
export type FixedContent =
  | Remark
  /** For the mirror channel. */
  | { kind: 'copy'; message: Message }
  /** With an `account`, it is for whoever is logged in to that, and the nick is only the first guess. */
  | { kind: 'private'; message: Message; nick: string; account?: string; leftOut?: number }
  | { kind: 'alert'; message: Message; subject: string }
  | { kind: 'topic'; section: string; link: string };

/** It is stored as JSON. */
export type ItemContent = FixedContent | { kind: 'post'; post: Post };

export interface ItemOrigin {
  feed: number | null;
  /** A post's id in the journal. */
  entry?: number | null;
  /** A post's batch, an alert's kind or a topic's section. */
  tag: string;
  queuedAt: number;
  /** Of a post that takes several lines, how many have been accepted. */
  linesSent?: number;
}

/** One thing that waits in the outbox. `feedName` is the feed's present name, or empty if it has no feed. */
export type Item = ItemContent & ItemOrigin & { id: number; level: number; feedName: string };
export type PostItem = Item & { kind: 'post' };
