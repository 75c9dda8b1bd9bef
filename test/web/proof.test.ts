import { createHmac } from 'node:crypto';
import { expect } from 'vitest';
import { hmac, hook, listening, SECRET } from '../support/hooks.js';
import { test } from '../support/test.js';

test('a hook takes a token in its URL and the signatures of other senders, and logs no token', async ({
  world,
}) => {
  const key = Buffer.from('a signing key of some length');
  const { bot, post } = await listening(world, {
    Text: hook('text', {}, { signature: 'X-Own-Hmac' }),
    Plus: hook('text', {}, { path: 'plus', secret: 'a+b/c=' }),
    Lab: hook('gitlab', {}, { secret: `whsec_${key.toString('base64')}` }),
  });
  expect(await post(`text?token=${SECRET}`, 'hi')).toMatch(/^202/);
  expect(await post('plus?token=a+b/c=', 'hi')).toMatch(/^202/);
  for (const header of ['x-own-hmac', 'sentry-hook-signature', 'x-grafana-alerting-signature']) {
    expect(await post('text', 'hi', { [header]: hmac('hi') })).toMatch(/^202/);
    expect(await post('text', 'ho', { [header]: hmac('hi') })).toMatch(/^401/);
  }
  const timed = { 'x-grafana-alerting-signature': hmac('1700000000:hi'), 'x-sent-timestamp': '1700000000' };
  expect(await post('text', 'hi', timed)).toMatch(/^202/);
  expect(await post('text', 'ho', timed)).toMatch(/^401/);
  expect(await post('text', 'hi', { ...timed, 'x-sent-timestamp': '1700000001' })).toMatch(/^401/);
  expect(await post('text', '{}', { 'x-github-event': 'push' })).toMatch(/^401.*hook.from: github$/);

  const body = JSON.stringify({ object_kind: 'release', action: 'create', tag: 'v1' });
  const signature = createHmac('sha256', key).update(`one.1700000000.${body}`).digest('base64');
  const signed = {
    'webhook-id': 'one',
    'webhook-timestamp': '1700000000',
    'webhook-signature': `v1,old v1,${signature}`,
  };
  expect(await post('gitlab', body, signed)).toBe('202 {"queued":1}');
  expect(await post('gitlab', body, { ...signed, 'x-github-delivery': 'two' })).toBe('202 {"queued":0}');
  expect(await post('gitlab', body, { ...signed, 'webhook-id': 'two' })).toMatch(/^401/);

  expect(await post('nope?token=mistyped-token', 'hi')).toMatch(/^404/);
  await bot.logged(/Refused a webhook for nope /);
  expect(bot.log).not.toMatch(/mistyped-token|hook-secret/);
});
