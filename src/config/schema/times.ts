import {
  cronAt,
  nextMoment,
  type Timetable,
  type TimeWindow,
  wallTime,
  WEEKDAYS,
} from '../../runtime/calendar.js';
import { messageOf } from '../../runtime/errors.js';
import { readDuration } from '../../text/durations.js';
import * as is from './values.js';

const EVERY_DAY = [0, 1, 2, 3, 4, 5, 6];
const MINUTES_IN_A_DAY = 24 * 60;

function readMinute(text: string = ''): number | undefined {
  const [, hours, minutes] = /^(\d\d?):([0-5]\d)$/.exec(text) ?? [];
  const minute = Number(hours) * 60 + Number(minutes);
  return minute <= MINUTES_IN_A_DAY ? minute : undefined;
}

function readDay(text: string): number {
  return /^(?:sun|mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?)(?:day)?$/.test(text)
    ? WEEKDAYS.indexOf(text.slice(0, 3))
    : -1;
}

/** `mon`, `mon-fri` or `sat,sun`. Nothing means every day. */
function readDays(text: string = ''): number[] | undefined {
  if (!text) return EVERY_DAY;
  const ranges = text.split(',').map((range) => range.split('-').map((day) => readDay(day.trim())));
  if (ranges.some((range) => range.length > 2 || range.includes(-1))) return undefined;
  const isInRange = (day: number, [first = 0, last = first]: number[]): boolean =>
    (day - first + 7) % 7 <= (last - first + 7) % 7;
  return EVERY_DAY.filter((day) => ranges.some((range) => isInRange(day, range)));
}

function checkedCron(expression: string): string {
  try {
    if (nextMoment({ crons: [expression] }, 0, 'UTC') === Infinity) throw new Error('that day never comes');
    return expression;
  } catch (error) {
    throw new Error(`bad cron expression "${expression}": ${messageOf(error).replace(/^Cron\w+: /, '')}`);
  }
}

function readMoment(text: string): string | number | undefined {
  if (/^@\w+$|^[^\s:]+(?:\s+[^\s:]+){4,5}$/.test(text)) return checkedCron(text);
  const [, dayText, time] = /^(?:(\D+?) +)?([\d:]+)$/.exec(text.toLowerCase()) ?? [];
  const days = readDays(dayText);
  const minute = readMinute(time);
  if (days && minute !== undefined && minute < MINUTES_IN_A_DAY) return cronAt(minute, days);
  return readDuration(text) || undefined;
}

function timetableOf(moments: (string | number)[]): Timetable {
  const [first] = moments;
  if (typeof first === 'number' && moments.length === 1) return { every: first };
  if (moments.every((moment) => typeof moment === 'string')) return { crons: moments };
  throw new Error('a duration cannot stand in a list; give it alone, or only times');
}

export const timetable: is.Setting<Timetable> = is
  .oneOrMany(is.phrase("a time such as '09:00' or 'mon 09:00', a duration, or a cron expression", readMoment))
  .transform((moments, context) => is.attempt(context, () => timetableOf(moments)))
  .meta({ type: ['string', 'array'] });

function readWindow(text: string): TimeWindow | undefined {
  if (text.toLowerCase() === 'always') return { days: EVERY_DAY, from: 0, to: MINUTES_IN_A_DAY };
  const [, dayText, start, end] = /^(?:(\D+?) +)?([\d:]+) ?[-–] ?([\d:]+)$/.exec(text.toLowerCase()) ?? [];
  const days = readDays(dayText);
  const from = readMinute(start);
  const to = readMinute(end);
  return days && from !== undefined && from < MINUTES_IN_A_DAY && to !== undefined && to !== from
    ? { days, from, to }
    : undefined;
}

export const windows: is.Setting<TimeWindow[]> = is.oneOrMany(
  is.phrase("a span such as '08:00-22:00' or 'mon-fri 09:00-18:00', or always", readWindow),
);

export const timezone: is.Setting<string> = is.scalar('a time zone such as Europe/Berlin or UTC', (zone) => {
  try {
    wallTime(0, zone);
    return zone;
  } catch {
    return undefined;
  }
});
