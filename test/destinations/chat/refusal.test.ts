import { expect } from 'vitest';
import { test } from '../../support/test.js';

test("a Matrix server's reason is quoted whole", async ({ world }) => {
  const error = 'user_level (0) < send_level (50) in room !abc123def:example.org';
  const site = await world.site({
    '*': { status: 403, body: JSON.stringify({ errcode: 'M_FORBIDDEN', error }) },
  });
  const matrix = { url: site.url, room: '!abc123def:example.org', token: 'syt_hush_hush_1' };
  world.config({ destinations: { team: { matrix } }, feeds: { team: {} } });
  const bot = world.start();
  bot.type('say team Hello');
  expect(await bot.printed(/Cannot post to team/)).toContain(error);
});
