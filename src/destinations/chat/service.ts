import type { Request } from '../../fetch/http.js';
import type { Response } from '../../fetch/response.js';
import {
  type FeedContent,
  feedContentsOf,
  idempotencyKey,
  type Line,
  type ShownPost,
} from '../../deliver/line.js';
import { LEVELS } from '../../store/outbox.js';
import { richGroup, type RichForm, richPost } from './rich.js';
import { escaped, fitted, type TextRules } from './text.js';

/** A line as a service needs it. */
export interface ChatLine {
  /** The same on each try. */
  id: string;
  level: number;
  isUrgent: boolean;
  /** All of it in the plain form, as `Service.text` asks. */
  text: string;
  /** Unset if it is to be sent in the plain form. */
  rich?: RichForm;
  post?: ShownPost;
  /** Also for a digest. `feedcrier` if it comes from no feed. */
  feed: string;
  mentions: string[];
}

function mentionsIn(contents: FeedContent[]): string[] {
  return [
    ...new Set(contents.flatMap((content) => (content.kind === 'post' && content.post.mentions) || [])),
  ];
}

/** The rules for a text that has these posts' mentions before it. No service adds more than a few marks to each. */
export function leavingRoom(rules: TextRules, contents: FeedContent[]): TextRules {
  return {
    ...rules,
    limit: mentionsIn(contents).reduce((limit, { length }) => limit - length - 16, rules.limit),
  };
}

export function chatLineOf(line: Exclude<Line, { kind: 'topic' }>, textRules: TextRules): ChatLine {
  const { level } = line;
  const contents = feedContentsOf(line);
  const [content] = contents;
  const feed = content?.kind === 'post' ? content.post.feed : (content?.feedName ?? 'feedcrier');
  const rules = leavingRoom(textRules, contents);
  const common = {
    id: idempotencyKey(line),
    feed,
    level,
    mentions: mentionsIn(contents),
    isUrgent: level <= LEVELS.urgent,
  };
  if (line.kind === 'group') {
    const messages = line.parts.map(({ message }) => message);
    return { ...common, text: escaped(messages, rules), rich: richGroup(line.parts) };
  }
  const message = fitted(line.message, rules);
  return {
    ...common,
    text: escaped([message], rules),
    rich: content && richPost(content, message),
    post: line.kind === 'post' ? line.post : undefined,
  };
}

/** A POST, unless it says otherwise. */
export type Send = (
  request: Pick<Request, 'url' | 'method' | 'headers' | 'json' | 'body'>,
) => Promise<Response>;

/** One chat service. `refusal.ts` judges its answers, with the help of what it knows here. */
export interface Service<Settings> {
  /** The least time between messages that the service asks for. */
  pace: number;
  text: TextRules;
  /** Gives the answer that says what became of the line. */
  post(settings: Settings, line: ChatLine, send: Send): Promise<Response>;
  /** The wait that a 429 names in its body, in milliseconds. */
  retryAfter?(response: Response): number;
  /** Matches an answer that finds fault with the message, and not with the chat. */
  badMessage?: RegExp;
  /** For answers that refuse the whole chat: what marks each, and its cure. `$1` is the pattern's group. */
  cures?: [mark: RegExp, cure: string][];
  /** Its credentials go in a header, so its answers may quote any part of the URL. */
  hasPlainPath?: boolean;
  /** Statuses after which the service must not be called again. */
  final?: number[];
}

export function urlUnder(base: string, path: string): URL {
  return new URL(base.replace(/\/+$/, '') + path);
}

export function bearer(token: string | undefined): Record<string, string> {
  return token ? { authorization: `Bearer ${token}` } : {};
}
