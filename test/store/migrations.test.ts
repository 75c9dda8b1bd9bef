import { readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { MIGRATIONS } from '../../src/store/migrations/index.js';
import { Sql } from '../../src/store/sql.js';
import { A, SITE, stories } from '../support/documents.js';
import { BEARER, linesIn } from '../support/hooks.js';
import { test } from '../support/test.js';
import { alertGroup, writeBusyConfig, writeFormat3Config, writeRespelled } from '../support/upgrade.js';
import { until } from '../support/wait.js';
import { freePort } from '../support/world.js';

function restore(world, ...samples) {
  const database = new Sql(world.path('feedcrier.db'));
  for (const name of samples)
    database.exec(readFileSync(new URL(`../fixtures/${name}`, import.meta.url), 'utf8'));
  database.close();
}

test('the present format has a sample', () => {
  const sample = readFileSync(
    new URL(`../fixtures/format-${MIGRATIONS.length}.sql`, import.meta.url),
    'utf8',
  );
  expect(sample).toContain(`PRAGMA user_version = ${MIGRATIONS.length};`);
});

test('format 3 opens whole', async ({ world }) => {
  restore(world, 'format-3.sql');
  writeFormat3Config(world, { numbers: [4, 1], price: 'Now 40' });
  const bot = world.start();
  await bot.printed(/Now 40 \(was Now 50\)/);
  expect(await bot.ask('count', /Count/)).toBe('Count 2');
  expect(await bot.ask('search 13', /ago|now/)).toContain('[Many] Story 13');
  await until(async () => /paused.*3 waiting/.test(await bot.ask('status Feed', /^Feed in/)));
  bot.type('resume');
  await until(() => linesIn(bot, '#news').length === 4);
  expect(
    linesIn(bot, '#news')
      .map((line) => line.split(' → ')[0])
      .sort(),
  ).toEqual(['Said before', ...[2, 3, 4].map((n) => `[Feed] Story ${n}`)]);
  expect(bot.out).not.toMatch(/^#bursts \[/m);
});

test.for([
  ['format-3-busy.sql', 'UPDATE told SET told_at = unixepoch() * 1000'],
  ['format-4.sql', 'UPDATE last_state SET at = unixepoch() * 1000'],
])(
  '%s opens with its digest, its lines, its states and its history',
  async ([sample, refresh], { world }) => {
    restore(world, sample);
    // Neither the alert's state nor the pause may have run out since the sample was made.
    const extend = "UPDATE state SET value = json_set(value, '$.until', 9e12) WHERE kind = 'pause-end'";
    new Sql(world.path('feedcrier.db')).exec(refresh).exec(extend).close();
    const site = await world.site({ '/': 'ok' });
    const port = await freePort();
    writeBusyConfig(world, { team: `${site.url}/`, port, name: 'New', state: 'Mended', numbers: [12, 11] });
    const bot = world.start();
    for (const name of ['Status', 'Print']) await bot.ask(`read ${name}`, /^Read /);
    await fetch(`http://127.0.0.1:${port}/hooks/alerts`, {
      method: 'POST',
      body: alertGroup('Slow', 'Full'),
      headers: BEARER,
    });
    expect(await bot.ask('status New', /^New in/)).toContain('paused for');
    expect(await bot.ask('last New', /ago|now/)).toContain('[New] Story 1');
    expect(await bot.ask('why noon', /^waiting/)).toContain('(paused)');
    await bot.ask('resume #ops', /^Resumed/);

    await until(
      () => linesIn(bot).length === 4 && linesIn(bot, '#news').length === 2 && site.requests.length > 0,
    );
    expect(linesIn(bot).sort()).toEqual([
      'Hello all',
      '[Alerts] FIRING Full',
      '[Text] Down',
      '[Text] Since noon',
    ]);
    expect(linesIn(bot, '#news').sort()).toEqual([
      `[Print] Story 12 → ${SITE}/12/print`,
      `[Status] Updated: Outage: Mended → ${A}`,
    ]);
    expect(JSON.parse(site.requests[0].body).text.match(/Digest|Story \d+|1 more/g)).toEqual([
      'Digest',
      'Story 21',
      'Story 22',
      '1 more',
    ]);
    expect(await bot.ask('more Weekly', /Story|no more/)).toContain('Story 23');
  },
);

test('a rewrite that is edited during an upgrade repeats nothing', async ({ world }) => {
  restore(world, 'format-3-busy.sql');
  const Print = {
    url: world.write('print', stories([12, 11])),
    sub: { url: { pattern: '$', repl: '/text' } },
  };
  world.config({ feeds: { '#news': { Print } } });
  expect(linesIn(await world.once(), '#news')).toEqual([`[Print] Story 12 → ${SITE}/12/text`]);
});

test('an upgrade repeats nothing where a title or link now comes out differently', async ({ world }) => {
  restore(world, 'format-1.sql', 'format-1-spellings.sql');
  const before = readFileSync(world.path('feedcrier.db'));
  writeRespelled(world, ['Fresh']);
  expect((await world.preview()).map(({ title }) => title)).toEqual(Array(5).fill('Fresh'));
  expect(readFileSync(world.path('feedcrier.db')).equals(before)).toBe(true);
  expect((await world.once()).lines).toEqual(Array(5).fill(expect.stringContaining('] Fresh')));
  writeRespelled(world, []);
  expect((await world.once()).lines).toEqual([]);
});
