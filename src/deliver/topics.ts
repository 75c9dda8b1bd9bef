import { isChatService, type Target } from '../config/config.js';
import type { PostItem } from '../store/outbox-item.js';
import { laneOf, LEVELS } from '../store/outbox.js';
import type { Store } from '../store/store.js';

/** The post whose link a section of the topic has. */
interface TopicHolder {
  entry: number;
  batch: string;
  published?: number;
}

/** Folded posts are recorded before those that go out ahead of them, so the order of recording does not say. */
function isNewer(post: TopicHolder, holder: TopicHolder): boolean {
  const gap = post.batch === holder.batch ? (post.published ?? NaN) - (holder.published ?? NaN) : NaN;
  return gap ? gap > 0 : post.entry > holder.entry;
}

/** Queues a post's link for each section of the topic that it matches, unless that has a newer one of its feed. */
export function queueTopics(
  store: Store,
  target: Target,
  { feed, entry, tag, post }: PostItem,
  now: number,
): void {
  if (isChatService(target) || !post.topics?.length || !feed) return;
  const lane = laneOf({
    destination: target.destination,
    channel: target.channel,
    kind: 'topic',
    level: LEVELS.urgent,
    idle: 0,
  });
  const candidate = { entry: entry ?? 0, batch: tag, published: post.published };
  const holders = store.lastStates.of(feed, 'topic', post.topics);
  for (const section of post.topics) {
    const holder = holders.get(section);
    if (holder && !isNewer(candidate, JSON.parse(holder) as TopicHolder)) continue;
    store.lastStates.set(feed, 'topic', section, JSON.stringify(candidate), now);
    for (const { id } of store.outbox.tagged(lane, section)) store.outbox.remove(id);
    const content = { kind: 'topic', section, link: post.shortUrl ?? post.url } as const;
    store.outbox.add(lane, { feed, tag: section, queuedAt: now }, content);
  }
}
