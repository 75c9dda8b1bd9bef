import { type Config, TERMINAL } from '../config/config.js';
import type { Clock } from '../runtime/clock.js';
import type { FeedContent, Line, LineContent } from '../store/line.js';
import type { Lane } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import type { Span } from '../text/message.js';
import { count } from '../text/wording.js';
import type { Destination } from './destination.js';
import type { Recorder } from './recorder.js';
import { timingOf } from './timing.js';

export interface BurstParts {
  clock: Clock;
  config: () => Config;
  store: Store;
  recorder: Recorder;
}

type PostLine = Line & { kind: 'post' };

/** How many lines a feed's entries take: a digest's heading, up to `burst` posts, and one line for the rest. */
export class Bursts {
  constructor(
    private readonly destination: Destination,
    private readonly parts: BurstParts,
  ) {}

  /** Puts together all that the first line's feed has in a lane. That is one transaction, so a crash cannot split it. */
  release(lane: Lane, first: Line): void {
    const { store, recorder } = this.parts;
    const { burst = Infinity, digest } = timingOf(lane);
    const { tag, queuedAt } = first;
    const feed = first.feed ?? 0;
    store.transaction(() => {
      const { lines, count: total } = store.outbox.firstOfFeed(lane, feed, burst);
      for (const { id } of lines) store.outbox.remove(id);
      const posts = lines.filter((line) => line.kind === 'post');
      const [model] = posts;
      if (!model) return;

      const heading = digest
        ? [this.remark(model, [{ text: `Digest of ${count(total, 'entry', 'entries')}:` }])]
        : [];
      const rest = total > lines.length ? [this.foldRest(lane, model, feed, total - lines.length)] : [];
      const contents = [
        ...heading,
        ...posts.map(({ kind, message, post }) => ({ kind, message, post })),
        ...rest,
      ];
      for (const content of digest ? this.grouped(contents) : contents)
        store.outbox.add({ ...lane, released: 1 }, { ...content, feed, tag, queuedAt });
    });
    recorder.recordFolded();
    recorder.wake();
  }

  private foldRest(lane: Lane, model: PostLine, feed: number, number: number): FeedContent {
    const { store, clock, config } = this.parts;
    const { id, token } = store.folds.add(feed, number, clock.now());
    store.outbox.fold(lane, feed, id);
    const text = `and ${count(number, 'more', 'more')}`;
    const address = config().settings.http?.public_url?.replace(/\/+$/, '');
    if (address)
      return this.remark(model, [{ text: `${text} → ` }, { text: `${address}/more/${token}`, role: 'link' }]);
    return this.remark(model, [{ text: text + this.wayToAsk(lane, model.post.feed) }]);
  }

  /** A chat service takes no commands. */
  private wayToAsk({ destination }: Lane, feedName: string): string {
    if (destination === TERMINAL) return `; type "more ${feedName}"`;
    const nick = this.parts.config().networks.find(({ id }) => id === destination)?.login.nick;
    return nick ? `; say "${nick}: more ${feedName}" to get them` : '';
  }

  private remark({ post, message }: PostLine, words: Span[]): FeedContent {
    const name = message.spans.find(({ text }) => text === post.feed) ?? { text: post.feed };
    const spans = [{ text: '[' }, { ...name, role: undefined }, { text: '] ' }, ...words];
    return {
      kind: 'remark',
      message: { spans, notice: message.notice },
      feedName: post.feed,
      mirror: post.mirror,
    };
  }

  /** As few messages as the destination has room for. */
  private grouped(contents: FeedContent[]): LineContent[] {
    const groups: FeedContent[][] = [];
    for (const content of contents) {
      const last = groups.at(-1);
      if (last && this.destination.fitsOneMessage?.([...last, content])) last.push(content);
      else groups.push([content]);
    }
    return groups.flatMap<LineContent>((parts) =>
      parts[0] && parts.length > 1 ? { kind: 'group', message: parts[0].message, parts } : parts,
    );
  }
}
