import type { EntryContent } from '../pipeline/entry.js';
import type { Message, Style } from '../text/message.js';

/** How a feed's posts are worded. Each post keeps its own, so that it can still go out when the feed is removed. */
export interface Look {
  /** The mirror channel gets a copy. */
  mirror: boolean;
  /** A chat service may show the post's fields in place of its line. */
  isCard?: boolean;
  mentions?: string[];
  hidesTitle?: boolean;
  showsSummary?: boolean;
  notice?: boolean;
  style?: { name?: Style };
  /** A notification's words matter more than its link, which gives way in a line that is too long. */
  isLinkOptional?: boolean;
  /** The title is the whole line, as with `say`. */
  isVerbatim?: boolean;
  /** A plugin said it. It is in no history, and no plugin hears of it. */
  isFromPlugin?: boolean;
}

/** One entry as the outbox keeps it, as JSON. Its lines are made when it is sent. */
export interface Post extends Omit<EntryContent, 'summaryMarkup' | 'details'>, Look {
  shortUrl?: string;
  /** The finished line, in a post that was queued before format 4. */
  message?: Message;
}
