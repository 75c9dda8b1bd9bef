import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseHook } from '../../../src/parse/hooks/index.js';
import { A } from '../../support/documents.js';

const LIMITS = { time: 1000, size: 1e6, depth: 100 };
const FORM = 'application/x-www-form-urlencoded';

async function read(from, body, contentType = FORM) {
  const bytes = Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
  const { records } = await parseHook({ bytes, contentType }, { from }, LIMITS);
  return records.map(({ title, link }) => [title, link].filter(Boolean).join(' → ')).join();
}

test.for([
  ['text', 'a=b is plain', 'a=b is plain'],
  ['text', 'text=this & that', 'text=this & that'],
  ['text', `title=Disk&message=97%25+full&url=${A}`, `Disk: 97% full → ${A}`],
  ['text', { heartbeat: {}, msg: '[db] [Down] timeout' }, '[db] [Down] timeout'],
  ['text', { title: 'Only a title' }, 'Only a title'],
  ['text', { title: 'Ignored', text: 'As before' }, 'As before'],
  ['slack', `payload=${encodeURIComponent('{"text": "_a_ snake_case_name"}')}`, 'a snake_case_name'],
  ['slack', { text: `see ${A}/_a_/b and <#C1|ops>` }, `see ${A}/_a_/b and #ops`],
  ['slack', { attachments: [{ fallback: 'All there is' }] }, 'All there is'],
  [
    'slack',
    { blocks: [{ type: 'markdown', text: `**Down**, see [the log](${A})` }] },
    `Down, see the log → ${A}`,
  ],
  ...[
    [{ type: 'user', user_id: 'U1' }, '@U1'],
    [{ type: 'usergroup', usergroup_id: 'S1' }, '@S1'],
    [{ type: 'broadcast', range: 'here' }, '@here'],
    [{ type: 'channel', channel_id: 'C1' }, '#C1'],
    [{ type: 'emoji', name: '+1', unicode: '1f44d-1f3fd' }, '👍🏽'],
    [{ type: 'emoji', name: 'ferry' }, ':ferry:'],
    [{ type: 'emoji', name: 'odd', unicode: 'ffffff' }, ':odd:'],
    [{ type: 'date', timestamp: 60, format: '{ago}' }, '1970-01-01 00:01 UTC'],
    [{ type: 'color', value: '#F405B3' }, '#F405B3'],
  ].map(([element, words]) => {
    const elements = [{ type: 'text', text: 'For ' }, element, { type: 'text', text: ' today' }];
    const blocks = [{ type: 'rich_text', elements: [{ type: 'rich_text_section', elements }] }];
    return ['slack', { blocks }, `For ${words} today`];
  }),
  [
    'slack',
    {
      text: 'For phones',
      blocks: [
        { type: 'header', text: { type: 'plain_text', text: 'Deploy' } },
        { type: 'section', fields: [{ type: 'mrkdwn', text: '*Env:*\nlive' }] },
        { type: 'actions', elements: [{ type: 'button', url: A }] },
      ],
    },
    `Deploy\nEnv: live → ${A}`,
  ],
  [
    'discord',
    { content: `**Up** again, [log](<${A}_(1)>) <t:0:R>` },
    `Up again, log 1970-01-01 00:00 UTC → ${A}_(1)`,
  ],
  [
    'discord',
    { embeds: [{ title: 'v2', url: A, fields: [{ name: 'By', value: '`ana`' }] }] },
    `v2\nBy: ana → ${A}`,
  ],
  [
    'discord',
    { embeds: [1, 2].map((n) => ({ title: `No ${n}`, url: `${A}/${n}` })) },
    `No 1\nNo 2 ${A}/2 → ${A}/1`,
  ],
  [
    'slack',
    { attachments: [1, 2].map((n) => ({ title: `No ${n}`, title_link: `${A}/${n}` })) },
    `No 1\nNo 2 ${A}/2 → ${A}/1`,
  ],
])('from %s, %j is read', async ([from, body, expected]) => {
  expect(await read(from, body)).toBe(expected);
});

test('a body that has more than its text gets a hint', async () => {
  const bytes = Buffer.from('{"message": "Firing", "alerts": [{}]}');
  expect((await parseHook({ bytes }, { from: 'text' }, LIMITS)).hint).toContain('hook.from: alertmanager');
});

test('JSON inside a multipart form is read', async () => {
  const body = '--x\r\nContent-Disposition: form-data; name="data"\r\n\r\n{"msg": "Down"}\r\n--x--\r\n';
  expect(await read('text', body, 'multipart/form-data; boundary=x')).toBe('Down');
});

test.for([
  ['text', { alerts: [{}] }, 'alertmanager'],
  ['text', { attachments: [{ text: 'a' }] }, 'slack'],
  ['slack', { embeds: [{ title: 'a' }] }, 'discord'],
  ['alertmanager', { object_kind: 'push' }, 'gitlab'],
  ['gitlab', { message: 'a' }, 'text'],
  ['text', { push_data: {} }, 'json'],
])('a refusal by %s of %j names %s', async ([from, body, fitting]) => {
  await expect(read(from, body)).rejects.toThrow(`fits hook.from: ${fitting}`);
});

test('no markup makes the readers of Slack and Discord lose a word', async () => {
  const marks = fc.array(fc.constantFrom(...'*_~`|<>[]()\\&\n ', '```', '<@', A), { maxLength: 30 });
  await fc.assert(
    fc.asyncProperty(marks, marks, async (before, after) => {
      const text = `${before.join('')}\n. needle .\n${after.join('')}`.replaceAll(/<(?=http)/g, '');
      expect(await read('slack', { text: text.replaceAll('<@', '') })).toContain('needle');
      expect(await read('discord', { content: text })).toContain('needle');
    }),
    { seed: 1, numRuns: 300 },
  );
});
