import { setImmediate } from 'node:timers/promises';
import type { Alerts } from '../alerts/alerts.js';
import { type Config, targetKey, type Target, TERMINAL } from '../config/config.js';
import { joinedTitle } from '../pipeline/entry.js';
import type { Clock } from '../runtime/clock.js';
import { Loop } from '../runtime/loop.js';
import type { Log } from '../runtime/log.js';
import type { Outcome } from '../store/journal.js';
import type { Item, PostItem } from '../store/outbox-item.js';
import type { Lane } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import { excerpt } from '../text/wording.js';
import { mirrorCopy, shownPost } from './compose.js';
import { retireCopies } from './copies.js';
import type { LaneState } from './lanes.js';
import { feedContentsOf, type ShownPost } from './line.js';
import type { NextLine } from './next-line.js';
import { queueTopics } from './topics.js';

const ENDED_AT_ONCE = 200;

export interface RecorderParts {
  clock: Clock;
  config: () => Config;
  log: Log;
  store: Store;
  alerts: Alerts;
  /** Told of posts that were sent, or that a line stood for. */
  onPosted(target: Target, posts: ShownPost[], areFolded: boolean): void;
  onError(error: unknown): void;
}

export function labelOf(target: Target, config: Config): string {
  const [, name = ''] = target.destination.split(':');
  return config.places.get(targetKey(target))?.label ?? [name, target.channel].filter(Boolean).join('/');
}

const postsIn = (items: Item[]): PostItem[] => items.filter((item) => item.kind === 'post');

/** What a plugin says is no news, and nobody is told of it. */
const newsIn = (items: Item[]): ShownPost[] =>
  postsIn(items).flatMap((item) => (item.post.isFromPlugin ? [] : shownPost(item)));

/** Notes each post's fate in the journal, and queues what follows from it. */
export class Recorder {
  /** Since the start. */
  posted = 0;
  /** Since the start, by the label of the channel. */
  readonly failedTries = new Map<string, number>();
  private readonly refusing = new Set<string>();

  private readonly loop: Loop;

  constructor(private readonly parts: RecorderParts) {
    this.loop = new Loop(parts, () => (this.recordEnded() ? 0 : Infinity));
  }

  sent(lane: Lane, next: NextLine): void {
    const { store, log, config } = this.parts;
    const finished = next.isLast ? next.items : [];
    store.durably(() => {
      this.queueMirrorCopies(lane, next);
      if (!next.isLast) store.outbox.noteLineSent(next.line.id);
      for (const { id } of finished) store.outbox.remove(id);
      for (const item of postsIn(finished)) this.publish(lane, item, { fate: 'posted', reason: '' }, null);
    });
    if (this.refusing.delete(this.keyOf(lane)))
      log.info(`${labelOf(lane, config())} accepts our lines again`);
    if (lane.kind !== 'post') return;
    const posts = newsIn(finished);
    for (const post of posts) this.note(lane, post);
    this.parts.onPosted(lane, posts, false);
  }

  /** Takes a slice of the folded or dropped items out of the outbox, and says whether there were any. */
  recordEnded(): boolean {
    const { store, clock, onPosted } = this.parts;
    const slice = store.outbox.ended(ENDED_AT_ONCE);
    if (!slice) return false;
    const { target, fold, reason, items } = slice;
    store.transaction(() => {
      for (const { id } of items) store.outbox.remove(id);
      for (const item of postsIn(items)) {
        if (fold) this.publish(target, item, { fate: 'folded', reason }, fold);
        else if (item.entry) store.journal.settle(item.entry, { fate: 'dropped', reason }, clock.now());
      }
    });
    if (fold) onPosted(target, newsIn(items), true);
    return true;
  }

  /** Discards all that a feed has waiting, and says how much that was. */
  async drop(feedId: number, reason: string): Promise<number> {
    const { store, clock } = this.parts;
    for (let dropped = 0; ; await setImmediate()) {
      const isDone = store.durably(() => {
        const staged = store.staged.removeFirst(feedId, ENDED_AT_ONCE);
        for (const entry of staged) store.journal.settle(entry, { fate: 'dropped', reason }, clock.now());
        dropped += staged.length + store.outbox.drop(feedId, reason);
        return staged.length < ENDED_AT_ONCE;
      });
      this.wake();
      if (isDone) return dropped;
    }
  }

  wake(): void {
    this.loop.wake();
  }

  stop(): void {
    this.loop.stop();
  }

  failed({ lane, reason, deservesAlert, lastFailure }: LaneState): void {
    const label = labelOf(lane, this.parts.config());
    const deed = lane.kind === 'topic' ? `set the topic of ${label}` : `post to ${label}`;
    this.failedTries.set(label, (this.failedTries.get(label) ?? 0) + 1);
    const wasAlerted = this.refusing.has(this.keyOf(lane));
    if (wasAlerted || !deservesAlert) {
      const level = wasAlerted || lastFailure === 'throttled' ? 'debug' : 'info';
      return this.parts.log[level](`Could not ${deed} yet: ${reason}`);
    }
    this.refusing.add(this.keyOf(lane));
    this.parts.alerts.raise({
      kind: 'channel refuses',
      subject: label,
      text: `Cannot ${deed}: ${reason}`,
      cure: 'Nothing is lost; I keep trying',
    });
  }

  setAside(lane: Lane, items: Item[], reason: string): void {
    const { store, alerts, log, config } = this.parts;
    store.transaction(() => items.forEach(({ id }) => store.outbox.setAside(id)));
    const label = labelOf(lane, config());
    const [first] = items;
    if (first?.kind === 'alert')
      return log.error(`Set aside an alert that ${label} will not take: ${reason}`);
    const post = newsIn(items)[0];
    const what = post
      ? `an entry of ${post.feed} ("${excerpt(post.title, 50)}")`
      : `a ${{ topic: 'topic', copy: 'mirror copy', post: 'line', alert: 'line', private: 'private line' }[lane.kind]}`;
    const feed = post && store.feeds.current(first?.feed ?? null);
    const scope = feed ? ` ${label} ${feed.name}` : '';
    const cure = `"resume${scope}" tries it again`;
    alerts.raise({
      kind: 'line set aside',
      subject: post?.feed ?? label,
      text: `Set aside ${what}, which ${label} will not take: ${reason}`,
      cure,
    });
  }

  private note(target: Target, { feed, title, url }: ShownPost): void {
    const { log, config } = this.parts;
    this.posted++;
    const isOnTheSameScreen = target.destination === TERMINAL && process.stdout.isTTY && process.stderr.isTTY;
    log[isOnTheSameScreen ? 'debug' : 'info'](
      `Posted to ${labelOf(target, config())}: [${feed}] ${excerpt(title, 200)} ${url}`.trim(),
    );
  }

  private keyOf(lane: Lane): string {
    return `${targetKey(lane)} ${lane.kind === 'topic'}`;
  }

  private queueMirrorCopies(lane: Lane, { line, items }: NextLine): void {
    const { store, clock } = this.parts;
    const config = this.parts.config();
    if (!config.mirror || targetKey(config.mirror) === targetKey(lane)) return;
    const mirrorLane = { ...config.mirror, level: lane.level, idle: 0 };
    const origin = { feed: items[0]?.feed ?? null, tag: '', queuedAt: clock.now() };
    for (const content of feedContentsOf(line)) {
      const message = mirrorCopy(labelOf(lane, config), content.message);
      const { mirror } = content.kind === 'post' ? content.post : content;
      if (mirror) store.outbox.add(mirrorLane, origin, { kind: 'copy', message });
    }
  }

  /** A post has gone out, or a line has stood for it: for the history, other feeds' copies, the topic and the archive. */
  private publish(
    target: Target,
    item: PostItem,
    outcome: Outcome & { fate: 'posted' | 'folded' },
    fold: number | null,
  ): void {
    const { store, clock } = this.parts;
    const config = this.parts.config();
    const now = clock.now();
    const { feed, entry, tag } = item;
    if (!entry || !feed) return;
    if (item.post.isFromPlugin) return store.journal.settle(entry, outcome, now);
    const { title, url, shortUrl = '' } = shownPost(item);
    store.journal.publish(
      entry,
      { ...outcome, title: item.post.message ? title : joinedTitle({ ...item.post, title }), url },
      fold,
      now,
    );
    retireCopies(store, item, outcome.fate, now);
    queueTopics(store, target, item, now);
    if (config.github && target.destination !== TERMINAL) {
      const publication = { feed, batch: tag, channel: labelOf(target, config), postedAt: now };
      store.publications.add(publication, [item.feedName, title, url, shortUrl]);
    }
  }
}
