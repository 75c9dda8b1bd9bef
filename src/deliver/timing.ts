import type { Feed } from '../config/config.js';
import type { Timetable, TimeWindow } from '../runtime/calendar.js';
import { type Lane, type LaneSettings, LEVELS } from '../store/outbox.js';

const DIGEST_BURST = 10;

/** When a feed's posts may go, and how many lines they take. Its lines keep it, also if the feed is removed. */
export interface Timing {
  hours?: TimeWindow[];
  digest?: Timetable;
  timezone?: string;
  maxWait?: number;
  burst?: number;
}

const timings = new Map<string, Timing>([['', {}]]);

export function laneSettings({ priority, settings }: Feed): LaneSettings {
  const { hours, digest, burst = digest && DIGEST_BURST, max_wait: maxWait } = settings;
  const timing: Timing = {
    hours,
    digest,
    timezone: hours || digest ? settings.timezone : undefined,
    maxWait,
    burst,
  };
  return {
    level: LEVELS[priority],
    idle: priority === 'urgent' ? 0 : settings.idle,
    timing: JSON.stringify(timing).replace(/^\{\}$/, ''),
  };
}

export function timingOf({ timing: text }: Pick<Lane, 'timing'>): Timing {
  const timing = timings.get(text) ?? (JSON.parse(text) as Timing);
  timings.set(text, timing);
  return timing;
}

/** Whether a lane's lines have yet to be put together as a burst or a digest. */
export function needsRelease(lane: Lane): boolean {
  return !lane.released && timingOf(lane).burst !== undefined;
}
