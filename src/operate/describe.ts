import { type Config, describeFeed, type Feed } from '../config/config.js';
import { labelOf } from '../deliver/recorder.js';
import { isFeedScope, type Scope } from '../deliver/pauses.js';
import type { FeedState } from '../poll/feed-state.js';
import { describeTally } from '../poll/tally.js';
import type { Journal } from '../store/journal.js';
import { count, relative } from '../text/wording.js';

export function describeSource({ sources, settings: { hook, exec } }: Feed): string {
  if (hook) return `listens at /hooks/${hook.path}`;
  return `${exec ? 'runs' : 'reads'} ${sources.map(({ shown }) => shown).join(' ')}`;
}

export function describeLastRead({ readAt, failures }: Partial<FeedState> = {}, now: number): string {
  if (readAt) return `last read ${relative(readAt, now)}`;
  return failures ? 'no read has worked yet' : 'not read yet';
}

/** The last read, and what became of its entries. */
export function describeRead(state: Partial<FeedState> = {}, now: number, journal: Journal): string {
  const { readAt, tally, talliedAt } = state;
  if (!readAt || !tally) return describeLastRead(state, now);
  const since =
    talliedAt && talliedAt < readAt ? `unchanged since the read ${relative(talliedAt, now)}: ` : '';
  return `${describeLastRead(state, now)} (${since}${describeTally(tally, journal)})`;
}

export function describeFailures({ failures }: Pick<FeedState, 'failures'>): string {
  return count(failures, 'failure', 'failures in a row');
}

export function describeScope(scope: Scope, config: Config): string {
  if (scope === 'all') return 'all posting';
  return isFeedScope(scope) ? describeFeed(scope) : labelOf(scope, config);
}
