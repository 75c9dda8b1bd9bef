import { once } from 'node:events';
import { connect } from 'node:net';
import { describe, expect } from 'vitest';
import { range } from '../support/documents.js';
import { BEARER, hook, linesIn, listening } from '../support/hooks.js';
import { test } from '../support/test.js';
import { until } from '../support/wait.js';

/** Sends the bodies in one write on one connection, which fixes the order of their arrival. Gives each status. */
async function pipelined(address, bodies) {
  const { host, hostname, port, pathname } = new URL(address);
  const request = (body) =>
    [
      `POST ${pathname} HTTP/1.1`,
      `Host: ${host}`,
      `Authorization: ${BEARER.authorization}`,
      `Content-Length: ${Buffer.byteLength(body)}`,
      '',
      body,
    ].join('\r\n');
  const socket = connect(Number(port), hostname);
  await once(socket, 'connect');
  let answers = '';
  socket.setEncoding('utf8').on('data', (text) => (answers += text));
  socket.write(bodies.map(request).join(''));
  const statuses = () => Array.from(answers.matchAll(/^HTTP\/1\.1 (\d+)/gm), ([, status]) => Number(status));
  await until(
    () => statuses().length === bodies.length,
    () => `${bodies.length} answers in:\n${answers}`,
  );
  socket.destroy();
  return statuses();
}

/** A bot with the hook Ops. `settled` posts a marker through another hook, and gives the lines before that. */
async function withOps(world, Ops) {
  const { bot, post, base } = await listening(world, { Ops, Marker: hook('text', {}, { path: 'marker' }) });
  const settled = async () => {
    await post('marker', 'End', BEARER);
    await bot.printed(/\[Marker\] End/);
    return linesIn(bot).filter((line) => !line.startsWith('[Marker]'));
  };
  return { bot, post, base, settled };
}

describe.concurrent('webhooks that overlap', () => {
  test('are posted in the order in which they arrived', async ({ world }) => {
    const { base, settled } = await withOps(world, hook('text'));
    const steps = range(1, 8).map((n) => `Step ${n}`);
    expect(await pipelined(`${base}/text`, steps)).toEqual(steps.map(() => 202));
    expect(await settled()).toEqual(steps.map((step) => `[Ops] ${step}`));
  });

  test('post RESOLVED once for two equal requests of Alertmanager', async ({ world }) => {
    const { post, base, settled } = await withOps(world, hook('alertmanager'));
    const group = (status) =>
      JSON.stringify({ groupKey: 'g', alerts: [{ status, labels: { alertname: 'Slow' } }] });
    await post('alertmanager', group('firing'), BEARER);
    expect(await pipelined(`${base}/alertmanager`, [group('resolved'), group('resolved')])).toEqual([
      202, 202,
    ]);
    expect(await settled()).toEqual(['[Ops] FIRING Slow', '[Ops] RESOLVED Slow']);
  });
});

describe.concurrent('a webhook of three lines, with `burst: 2`,', () => {
  const TEXT = 'Down\nSince noon\nAna is on it';

  test('has none of its lines folded', async ({ world }) => {
    const { post, settled } = await withOps(world, hook('text', { burst: 2 }));
    await post('text', TEXT, BEARER);
    expect(await settled()).toEqual(['[Ops] Down', '[Ops] Since noon', '[Ops] Ana is on it']);
  });

  test('is one post for `last`', async ({ world }) => {
    const { post, settled } = await withOps(world, hook('text', { burst: 2 }));
    await post('text', TEXT, BEARER);
    await settled();
    expect((await world.run(['do', 'last', 'Ops', '5'])).lines).toEqual([
      expect.stringContaining('[Ops] Down | Since noon | Ana is on it'),
    ]);
  });
});
