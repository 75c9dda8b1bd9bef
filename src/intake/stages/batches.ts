import { postOf } from '../../deliver/compose.js';
import type { Pauses } from '../../deliver/pauses.js';
import { timingOf } from '../../deliver/timing.js';
import type { Clock } from '../../runtime/clock.js';
import { LEVELS, type QueueStatus } from '../../store/outbox.js';
import type { StagedEntry } from '../../store/staged.js';
import type { Store } from '../../store/store.js';
import type { Round } from './stage.js';

type Origin = Pick<Round, 'feed' | 'settings'>;

/** Puts entries into the outbox. Those that belong together but come bit by bit join their lane at once. */
export class Batches {
  /** By feed, how many pieces of work are gathering its entries, and since when. */
  private readonly open = new Map<number, { workers: number; since: number }>();

  constructor(private readonly parts: { clock: Clock; store: Store; pauses: Pauses }) {}

  /** What the work queues waits for its end, so that a burst is seen whole. An urgent feed without bursts waits for nothing. */
  async gather<Result>({ feed, settings: { lane } }: Origin, work: () => Promise<Result>): Promise<Result> {
    if (lane.level <= LEVELS.urgent && timingOf(lane).burst === undefined) return work();
    const batch = this.open.get(feed.id) ?? { workers: 0, since: this.parts.clock.now() };
    this.open.set(feed.id, batch);
    batch.workers++;
    try {
      return await work();
    } finally {
      if (--batch.workers === 0) this.open.delete(feed.id);
      this.releaseFinished();
    }
  }

  /** Also after a start, for the batches that a stop has cut short. */
  releaseFinished(): void {
    const { store } = this.parts;
    if (!store.isOpen) return;
    for (const feedId of store.outbox.gatheringFeeds())
      if (!this.open.has(feedId))
        store.transaction(() => store.outbox.endGathering(feedId, this.statusOf(feedId)));
  }

  queue(entries: StagedEntry[], { feed, settings }: Origin): void {
    const { store, clock } = this.parts;
    const batch = this.open.get(feed.id);
    const queuedAt = clock.now();
    const origin = { feed: feed.id, tag: `batch ${batch?.since ?? queuedAt}`, queuedAt };
    const status = batch ? 'gathering' : this.statusOf(feed.id);
    for (const { id, content, shortUrl } of entries) {
      const post = postOf(content, settings.look, shortUrl === content.url ? undefined : shortUrl);
      store.outbox.add(
        { ...feed, ...settings.lane },
        { ...origin, entry: id },
        { kind: 'post', post },
        status,
      );
    }
  }

  private statusOf(feedId: number): QueueStatus {
    return this.parts.pauses.coversFeed(feedId) ? 'paused' : '';
  }
}
