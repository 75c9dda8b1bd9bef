import { type Config, TERMINAL } from '../config/config.js';
import type { Clock } from '../runtime/clock.js';
import type { Item, PostItem, Remark } from '../store/outbox-item.js';
import type { Lane } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import type { Span } from '../text/message.js';
import { count } from '../text/wording.js';
import { feedLabel } from './compose.js';
import { retireCopies } from './copies.js';
import type { Recorder } from './recorder.js';
import { timingOf } from './timing.js';

export interface BurstParts {
  clock: Clock;
  config: () => Config;
  store: Store;
  recorder: Recorder;
}

/** Narrows a feed's waiting posts to what goes out: a digest's heading, up to `burst` posts, and one line for the rest. */
export class Bursts {
  constructor(private readonly parts: BurstParts) {}

  /** Puts together all that the first item's feed has in a lane. That is one transaction, so a crash cannot split it. */
  release(lane: Lane, { feed: feedId, tag, queuedAt }: Item): void {
    const { store, recorder, clock } = this.parts;
    const { burst = Infinity, digest } = timingOf(lane);
    const feed = feedId ?? 0;
    const released = { ...lane, released: 1 };
    const origin = { feed, tag, queuedAt };
    store.transaction(() => {
      const { items, count: total } = store.outbox.firstOfFeed(lane, feed, burst);
      for (const { id } of items) store.outbox.remove(id);
      const posts = items.filter((item) => item.kind === 'post');
      const [model] = posts;
      if (!model) return;

      const heading = [{ text: `Digest of ${count(total, 'entry', 'entries')}:` }];
      if (digest) store.outbox.add(released, origin, this.remark(model, heading));
      for (const item of posts) {
        store.outbox.add(released, { ...item, ...origin }, { kind: 'post', post: item.post });
        // Now, so that another feed's digest does not count what it will not show.
        retireCopies(store, item, 'posted', clock.now());
      }
      if (total > items.length)
        store.outbox.add(released, origin, this.foldRest(lane, model, feed, total - items.length));
    });
    recorder.recordEnded();
    recorder.wake();
  }

  private foldRest(lane: Lane, model: PostItem, feed: number, number: number): Remark {
    const { store, clock, config } = this.parts;
    const { id, token } = store.folds.add(feed, number, clock.now());
    const rule = `burst: ${timingOf(lane).burst}; one line stood for ${count(number, 'entry', 'entries')}`;
    store.outbox.fold(lane, feed, id, rule);
    const text = `and ${count(number, 'more', 'more')}`;
    const address = config().settings.http?.public_url?.replace(/\/+$/, '');
    if (address)
      return this.remark(model, [{ text: `${text} → ` }, { text: `${address}/more/${token}`, role: 'link' }]);
    return this.remark(model, [{ text: text + this.wayToAsk(lane, model.feedName) }]);
  }

  /** A chat service takes no commands. */
  private wayToAsk({ destination }: Lane, feedName: string): string {
    if (destination === TERMINAL) return `; type "more ${feedName}"`;
    const nick = this.parts.config().networks.find(({ id }) => id === destination)?.login.nick;
    return nick ? `; say "${nick}: more ${feedName}" to get them` : '';
  }

  private remark({ post, feedName }: PostItem, words: Span[]): Remark {
    const message = {
      spans: [...feedLabel(post, feedName), ...words],
      notice: post.notice ?? post.message?.notice,
    };
    return { kind: 'remark', message, feedName, mirror: post.mirror };
  }
}
