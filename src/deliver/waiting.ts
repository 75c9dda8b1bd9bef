import { type Config, type Target, targetKey } from '../config/config.js';
import type { Backlog } from '../store/outbox.js';
import type { Wait } from './gates.js';
import { labelOf } from './recorder.js';

/** Items of one channel that wait for the same reason. */
export interface Waiting extends Target, Omit<Wait, 'until'> {
  label: string;
  count: number;
  oldest: number;
}

/** Why items are in no lane that could send them, if they are in none. */
export function whyOutOfLane(backlog: Backlog, config: Config): Omit<Wait, 'until'> | undefined {
  if (backlog.status === 'aside')
    return {
      reason: 'set aside after being refused; "resume" tries again, "drop" discards',
      nature: 'trouble',
    };
  if (backlog.status === 'paused') return { reason: 'the feed is paused', nature: 'planned' };
  if (backlog.status === 'gathering')
    return { reason: 'the rest of their batch is still coming', nature: 'passing' };
  if (config.places.has(targetKey(backlog))) return undefined;
  return {
    reason: `no longer in the config; "drop ${labelOf(backlog, config)}" discards`,
    nature: 'planned',
  };
}
