import { describe, expect } from 'vitest';
import { hook } from '../../support/hooks.js';
import { test } from '../../support/test.js';

const FOR_READING = { period: '30m', updates: true, headers: { Accept: 'text/plain' } };

/** What `check --strict` says of a config with one hook. */
async function check(world, own, defaults) {
  world.config({ http: { listen: 8080 }, defaults, feeds: { '#ops': { Ops: hook('text', own) } } });
  const { status, out, log } = await world.run(['check', '--strict']);
  return { status, notes: `${out}${log}`.split('\n').filter((line) => line.includes('note:')) };
}

describe.concurrent('a setting that does nothing on a hook', () => {
  test.for(Object.keys(FOR_READING))('gets a note that names it: %s', async (key, { world }) => {
    expect(await check(world, { [key]: FOR_READING[key] })).toEqual({
      status: 0,
      notes: [expect.stringContaining(key)],
    });
  });

  test('gets no note if it stands under `defaults`', async ({ world }) => {
    expect(await check(world, {}, FOR_READING)).toEqual({ status: 0, notes: [] });
  });
});
