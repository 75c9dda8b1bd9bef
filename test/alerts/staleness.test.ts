import { expect } from 'vitest';
import { Staleness } from '../../src/alerts/staleness.js';
import { DAY } from '../../src/text/units.js';
import { startDelivery } from '../support/delivery.js';
import { test } from '../support/test.js';
import { freePort } from '../support/world.js';

test('a stale feed alerts once, also across a restart, and once when it is back', async ({ world }) => {
  const rig = await startDelivery(world, undefined, { Feed: { url: './x', alerts: { stale: '3d' } } });
  const [quiet, lively] = rig.config().feeds;
  let staleness;
  for (let day = 0; day < 8; day++) {
    staleness?.stop();
    staleness = new Staleness(rig);
    staleness.review();
    staleness.note(lively);
    await rig.clock.advance(DAY);
  }
  staleness.note(quiet);
  await rig.clock.advance(DAY);
  expect(rig.timeline).toEqual([
    '01-04T00:00 Feed Feed in #a has brought nothing for 3d (alerts.stale)',
    '01-09T00:00 Feed Feed in #a has brought something again, after 8d',
  ]);
});

test('for a webhook it is a heartbeat, which need not be posted', async ({ world }) => {
  const port = await freePort();
  const Beat = { hook: { path: 'beat', secret: 'secret' }, alerts: { stale: '500ms' }, blacklist: ['ok'] };
  world.config({ alerts_channel: '#alerts', http: { listen: port }, feeds: { '#a': { Beat } } });
  const bot = world.start();
  await bot.printed(/brought nothing/);
  await fetch(`http://127.0.0.1:${port}/hooks/beat`, {
    method: 'POST',
    body: 'ok',
    headers: { authorization: 'Bearer secret' },
  });
  await bot.printed(/something again/);
  expect(bot.lines.filter((line) => line.startsWith('#a '))).toEqual([]);
});
