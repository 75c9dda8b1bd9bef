import { expect } from 'vitest';
import { HostLimiter } from '../../src/fetch/host-limiter.js';
import { Response } from '../../src/fetch/response.js';
import { Cooldowns } from '../../src/store/cooldowns.js';
import { MINUTE, SECOND } from '../../src/text/units.js';
import { DrivenClock } from '../support/clock.js';
import { test } from '../support/test.js';

test('a remote host gets two requests at once and one a second; loopback has no limit', async () => {
  const clock = new DrivenClock();
  const limiter = new HostLimiter(clock, new Cooldowns(clock, new Map()));
  const begin = clock.now();
  const starts = { 'remote.example': [], '127.0.0.1': [] };
  for (const host of Object.keys(starts).flatMap((name) => [name, name, name, name])) {
    void limiter.visit(new URL(`http://${host}/`), async () => {
      starts[host].push((clock.now() - begin) / SECOND);
      await new Promise((resolve) => clock.after(5 * SECOND, resolve));
      return new Response(200, {}, Buffer.alloc(0), true);
    });
  }
  await clock.advance(MINUTE);
  expect(starts).toEqual({ 'remote.example': [0, 1, 5, 6], '127.0.0.1': [0, 0, 0, 0] });
});
