import type { Alerts } from '../alerts/alerts.js';
import { type Config, isChatService, targetKey, type Target, TERMINAL } from '../config/config.js';
import type { Clock } from '../runtime/clock.js';
import { Loop } from '../runtime/loop.js';
import type { Log } from '../runtime/log.js';
import { type FeedContent, feedContentsOf, type Line, type Post } from '../store/line.js';
import { type Lane, laneOf, LEVELS } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import { excerpt } from '../text/wording.js';
import { mirrorCopy } from './compose.js';
import type { LaneState } from './lanes.js';

const FOLDED_AT_ONCE = 500;

export interface RecorderParts {
  clock: Clock;
  config: () => Config;
  log: Log;
  store: Store;
  alerts: Alerts;
  /** Told of posts that were sent, or that a line stood for. */
  onPosted(target: Target, posts: Post[], areFolded: boolean): void;
  onError(error: unknown): void;
}

export function labelOf(target: Target, config: Config): string {
  const [, name = ''] = target.destination.split(':');
  return config.places.get(targetKey(target))?.label ?? [name, target.channel].filter(Boolean).join('/');
}

function postsIn(lines: Line[]): Post[] {
  return lines.flatMap(feedContentsOf).flatMap((content) => (content.kind === 'post' ? content.post : []));
}

/** Records what became of each line, and queues what follows from a post. */
export class Recorder {
  /** Since the start. */
  posted = 0;
  /** Since the start, by the label of the channel. */
  readonly failedTries = new Map<string, number>();
  private readonly refusing = new Set<string>();

  private readonly loop: Loop;

  constructor(private readonly parts: RecorderParts) {
    this.loop = new Loop(parts, () => (this.recordFolded() ? 0 : Infinity));
  }

  sent(lane: Lane, lines: Line[]): void {
    const { store, log, config } = this.parts;
    store.durably(() => {
      for (const line of lines) {
        store.outbox.remove(line.id);
        for (const content of feedContentsOf(line)) this.followUp(lane, line, content);
      }
    });
    if (this.refusing.delete(this.keyOf(lane)))
      log.info(`${labelOf(lane, config())} accepts our lines again`);
    if (lane.kind !== 'post') return;
    const posts = postsIn(lines);
    for (const post of posts) this.note(lane, post);
    this.parts.onPosted(lane, posts, false);
  }

  /** Moves a slice of the folded entries from the outbox to the history, and says whether there were any. */
  recordFolded(): boolean {
    const { store, onPosted } = this.parts;
    const slice = store.outbox.folded(FOLDED_AT_ONCE);
    if (!slice) return false;
    store.transaction(() => {
      for (const line of slice.lines) {
        store.outbox.remove(line.id);
        if (line.kind === 'post') this.record(slice.target, line, line.post, slice.fold);
      }
    });
    onPosted(slice.target, postsIn(slice.lines), true);
    return true;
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

  setAside(lane: Lane, lines: Line[], reason: string): void {
    const { store, alerts, log, config } = this.parts;
    store.transaction(() => lines.forEach(({ id }) => store.outbox.setAside(id)));
    const label = labelOf(lane, config());
    const [first] = lines;
    if (first?.kind === 'alert')
      return log.error(`Set aside an alert that ${label} will not take: ${reason}`);
    const post = postsIn(lines)[0];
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

  private note(target: Target, { feed, title, url }: Post): void {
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

  private followUp(lane: Lane, line: Line, content: FeedContent): void {
    const { store, clock } = this.parts;
    const config = this.parts.config();
    const label = labelOf(lane, config);
    const { mirror } = content.kind === 'post' ? content.post : content;
    if (config.mirror && mirror && targetKey(config.mirror) !== targetKey(lane)) {
      store.outbox.add(
        { ...config.mirror, level: lane.level, idle: 0 },
        {
          feed: line.feed,
          tag: '',
          queuedAt: clock.now(),
          kind: 'copy',
          message: mirrorCopy(label, content.message),
        },
      );
    }
    if (content.kind !== 'post') return;
    this.record(lane, line, content.post, null);
  }

  /** For the history, the topic and the archive. */
  private record(
    { destination, channel }: Target,
    { feed, tag }: Line,
    post: Post,
    fold: number | null,
  ): void {
    const { store, clock } = this.parts;
    const config = this.parts.config();
    const target = { destination, channel };
    const now = clock.now();
    store.history.add({ ...target, ...post, postedAt: now }, fold);
    for (const section of isChatService(target) ? [] : post.topics) {
      const topics = laneOf({ ...target, kind: 'topic', level: LEVELS.urgent, idle: 0 });
      // Only the newest link for a section matters.
      for (const { id } of store.outbox.tagged(topics, section)) store.outbox.remove(id);
      store.outbox.add(topics, {
        feed,
        tag: section,
        queuedAt: now,
        kind: 'topic',
        section,
        link: post.shortUrl ?? post.url,
      });
    }
    if (config.github && feed !== null && destination !== TERMINAL) {
      const cells = [post.feed, post.title, post.url, post.shortUrl ?? ''];
      store.publications.add({ feed, batch: tag, channel: labelOf(target, config), postedAt: now }, cells);
    }
  }
}
