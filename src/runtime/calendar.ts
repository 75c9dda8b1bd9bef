import { createRequire } from 'node:module';
import type { Cron } from 'croner';
import { DAY, MINUTE } from '../text/units.js';

/** Moments that come again: each so long after the last, or as any of some cron expressions say. */
export type Timetable = { every: number } | { crons: string[] };

/** A span of each of some days, in minutes since midnight. If it ends before it starts, it runs into the next day. */
export interface TimeWindow {
  /** Sunday is 0. */
  days: number[];
  from: number;
  to: number;
}

export const WEEKDAYS = ['sun', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat'];

// Only a config that names a time pays for loading the library.
const require = createRequire(import.meta.url);
const compiled = new Map<string, Cron>();
const wallClocks = new Map<string | undefined, Intl.DateTimeFormat>();

/** In all of these, an unset zone is the system's. Throws for a bad expression. */
function cronOf(expression: string, timezone: string | undefined): Cron {
  const key = `${timezone} ${expression}`;
  const croner: typeof import('croner') = require('croner');
  const cron = compiled.get(key) ?? new croner.Cron(expression, { timezone });
  compiled.set(key, cron);
  return cron;
}

/** The first moment after a time, or Infinity. */
export function nextMoment(timetable: Timetable, after: number, timezone?: string): number {
  if ('every' in timetable) return after + timetable.every;
  const moments = timetable.crons.map(
    (cron) => cronOf(cron, timezone).nextRun(new Date(after))?.getTime() ?? Infinity,
  );
  // In the hour that the end of summer time repeats, the next moment by the wall clock may lie behind us.
  const next = Math.min(...moments);
  return next > after ? next : nextMoment(timetable, after + MINUTE, timezone);
}

/** What a clock on the wall shows, held as if it were UTC. Throws for a bad zone. */
export function wallTime(time: number, timeZone: string | undefined): Date {
  const format =
    wallClocks.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  wallClocks.set(timeZone, format);
  const [, sign, hours = 0, minutes = 0] = /GMT([-+])(\d\d):(\d\d)/.exec(format.format(time)) ?? [];
  return new Date(time + (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * MINUTE);
}

/** For how many whole minutes the window has been open that a time lies in. Undefined if it lies in none. */
function minutesOpen(windows: TimeWindow[], time: number, timezone: string | undefined): number | undefined {
  const wall = wallTime(time, timezone);
  const minute = wall.getUTCHours() * 60 + wall.getUTCMinutes();
  const day = wall.getUTCDay();
  const open = windows.find(({ days, from, to }) => {
    if (from < to) return days.includes(day) && minute >= from && minute < to;
    return minute >= from ? days.includes(day) : minute < to && days.includes((day + 6) % 7);
  });
  return open && (minute - open.from + DAY / MINUTE) % (DAY / MINUTE);
}

export function isWithin(windows: TimeWindow[], time: number, timezone: string | undefined): boolean {
  return minutesOpen(windows, time, timezone) !== undefined;
}

/** Since when the windows have been open without a break at `time`, looking back no further than `earliest`. */
export function openSince(
  windows: TimeWindow[],
  earliest: number,
  time: number,
  timezone: string | undefined,
): number {
  const minutes = time > earliest ? minutesOpen(windows, time - 1, timezone) : undefined;
  if (minutes === undefined) return Math.max(time, earliest);
  return openSince(windows, earliest, (Math.floor((time - 1) / MINUTE) - minutes) * MINUTE, timezone);
}

export function cronAt(minute: number, days: number[]): string {
  return `${minute % 60} ${Math.floor(minute / 60)} * * ${days.join(',')}`;
}

export function nextOpening(windows: TimeWindow[], after: number, timezone: string | undefined): number {
  return nextMoment({ crons: windows.map(({ from, days }) => cronAt(from, days)) }, after, timezone);
}

/** `09:00`, or `Mon 09:00` if that is over a day away. */
export function clockTime(time: number, now: number, timezone: string | undefined): string {
  const wall = wallTime(time, timezone);
  const day = time - now < DAY ? '' : `${wall.toUTCString().slice(0, 3)} `;
  return day + wall.toISOString().slice(11, 16);
}

/** ISO 8601, with the zone's offset. */
export function isoInZone(time: number, timezone: string): string {
  const wall = wallTime(time, timezone);
  const offset = wall.getTime() - time;
  return (
    wall.toISOString().slice(0, 19) +
    (offset < 0 ? '-' : '+') +
    new Date(Math.abs(offset)).toISOString().slice(11, 16)
  );
}
