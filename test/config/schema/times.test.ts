import { expect } from 'vitest';
import { inPostingOrder } from '../../../src/intake/order.js';
import { nextDue } from '../../../src/poll/feed-state.js';
import { A, item, rss } from '../../support/documents.js';
import { readerFor } from '../../support/reader.js';
import { configFrom, test } from '../../support/test.js';

const feedWith = async (lines) =>
  [
    ...(
      await configFrom(
        `feeds:\n  "#a":\n    A:\n      url: http://example.org/\n      ${lines.replaceAll('\n', '\n      ')}`,
      )
    ).feeds,
  ][0];

test.for([
  ['timezone: Mars/Olympus', /time zone such as/],
  ['digest: 25:00', /a time such as/],
  ['digest: mo 09:00', /a time such as/],
  ['digest: 61 * * * *', /bad cron expression/],
  ['digest: 0 0 30 2 *', /never comes/],
  ['digest: [1h, "09:00"]', /duration cannot stand in a list/],
  ['hours: 8-22', /a span such as/],
  ['schedule: 5s', /at least 1m/],
  ['schedule: 1h\nperiod: 1', /keep one of them/],
  ['burst: 0', /above 0/],
])('%j is an error with its line', async ([lines, message]) => {
  const error = await feedWith(lines).catch((thrown) => thrown);
  expect(error.message).toMatch(/^config.yaml:5: /);
  expect(error.message).toMatch(message);
});

test.for([
  ['sat,sun 09:30', '2030-01-05T00:30'],
  ['"*/20 * * * *"', '2030-01-01T00:20'],
  ['90m', '2030-01-01T01:30'],
])('schedule: %s reads next at %s UTC', async ([schedule, time]) => {
  const feed = await feedWith(`schedule: ${schedule}\ntimezone: Asia/Tokyo`);
  expect(nextDue(feed, Date.UTC(2030, 0, 1), { failures: 0, chance: 0.5 })).toBe(Date.parse(`${time}Z`));
});

test.for(['period: 5 minutes', 'idle: 1 hour 30 min', 'digest: mon 09:00', 'hours: mon-fri 09:00 - 18:00'])(
  '%j means the same with no-break or doubled spaces',
  async (line) => {
    const [key, value] = line.split(': ');
    const read = async (space) => (await feedWith(`${key}: ${value.replaceAll(' ', space)}`)).settings[key];
    const plain = await read(' ');
    expect(plain).toBeDefined();
    expect(await read('\u00a0')).toEqual(plain);
    expect(await read('  ')).toEqual(plain);
  },
);

test('timezone shows in the dates of a template', async () => {
  const read = await readerFor({
    timezone: 'America/New_York',
    message: { template: '{published:%a %H:%M}' },
  });
  expect((await read(rss(item('One', A, { more: '<pubDate>2030-07-01T02:00:00Z</pubDate>' }))))[0].line).toBe(
    'Sun 22:00',
  );
});

test('order: oldest goes by date, and undated entries from last to first', async () => {
  const feed = await feedWith('order: oldest');
  const order = (...dates) =>
    inPostingOrder(
      dates.map((published, index) => ({ entry: { published }, index })),
      feed,
    ).map(({ index }) => index);
  expect([order(2, 3, 1), order(undefined, undefined), order(1, undefined, 2)]).toEqual([
    [2, 0, 1],
    [1, 0],
    [0, 1, 2],
  ]);
});
