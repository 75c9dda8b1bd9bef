import type { FixedContent, Item, Remark } from '../store/outbox-item.js';
import type { Post } from '../store/post.js';
import type { Message } from '../text/message.js';

/** A post as people see it: under its feed's name, and with the mark of an update in its title. */
export type ShownPost = Post & { feed: string };

/** A line of a post, or a remark about posts. */
export type FeedContent = Remark | { kind: 'post'; message: Message; post: ShownPost };

export type LineContent =
  | FixedContent
  | FeedContent
  /** Several lines of a digest in one message of a chat service. `message` is the first one's. */
  | { kind: 'group'; message: Message; parts: FeedContent[] }
  /** An answer to a command, or what a plugin says in a channel. */
  | { kind: 'reply'; message: Message };

/** One thing for a destination to send. */
export type Line = LineContent & Pick<Item, 'id' | 'level' | 'queuedAt'>;

/** The same on each try of one line. */
export function idempotencyKey({ queuedAt, id }: Line): string {
  return `${queuedAt}-${id}`;
}

/** The posts and remarks that a line holds. */
export function feedContentsOf(line: LineContent): FeedContent[] {
  if (line.kind === 'group') return line.parts;
  return line.kind === 'post' || line.kind === 'remark' ? [line] : [];
}
