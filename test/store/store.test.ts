import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { Upkeep } from '../../src/operate/upkeep.js';
import { Sql } from '../../src/store/sql.js';
import { Store } from '../../src/store/store.js';
import { MINUTE } from '../../src/text/units.js';
import { DrivenClock } from '../support/clock.js';
import { range, stories } from '../support/documents.js';
import { findProgram } from '../support/irc-lab.js';
import { configFrom, memoryLog, test } from '../support/test.js';
import { pause, until } from '../support/wait.js';
import { freePort } from '../support/world.js';

function configure(world, numbers = [1]) {
  world.config({
    alerts_channel: '#alerts',
    feeds: { '#news': { Feed: { url: world.write('feed', stories(numbers)), new: 'all', period: '200ms' } } },
  });
}

describe.concurrent('the database', () => {
  test('takes one bot at a time, and can be backed up while that runs', async ({ world }) => {
    configure(world);
    const bot = world.start();
    await bot.printed(/Story 1/);
    expect(await world.once()).toMatchObject({ status: 1, log: expect.stringContaining('already running') });
    expect((await world.run(['backup', 'copy.db'])).status).toBe(0);
    await bot.stop();
    rmSync(world.path('feedcrier.db'));
    copyFileSync(world.path('copy.db'), world.path('feedcrier.db'));
    expect(await world.once()).toMatchObject({ status: 0, out: '' });
    expect(await world.start().ask('search story')).toContain('Story 1');
  });

  const fromTheFuture = (bytes) =>
    Buffer.concat([bytes.subarray(0, 60), Buffer.from([0, 0, 0, 99]), bytes.subarray(64)]);

  test.for([
    ['from a newer version', fromTheFuture, /newer feedcrier/],
    ['that was emptied', () => '', /damaged/],
    ['that was cut short', (bytes) => bytes.subarray(0, 9000), /damaged/],
    ['with rotten pages', (bytes) => bytes.fill(0x55, 8192, 20_000), /damaged/],
    ['that is something else', (bytes) => bytes.fill(0x55), /damaged/],
  ])('%s is refused untouched', async ([, spoil, message], { world }) => {
    configure(world);
    await world.once();
    world.write('feedcrier.db', spoil(readFileSync(world.path('feedcrier.db'))));
    const before = readFileSync(world.path('feedcrier.db'));
    expect(await world.once()).toMatchObject({ status: 1, out: '', log: expect.stringMatching(message) });
    expect(readFileSync(world.path('feedcrier.db')).equals(before)).toBe(true);
  });

  // Root may write anywhere, unless it gives that right up.
  const asMortal = process.getuid() === 0 ? ['setpriv', '--bounding-set=-dac_override'] : [];

  test.runIf(asMortal.length === 0 || findProgram('setpriv'))(
    'in a read-only folder gives a clear message',
    async ({ world }) => {
      configure(world);
      chmodSync(world.folder, 0o555);
      const result = await world.once({ prefix: asMortal });
      chmodSync(world.folder, 0o755);
      expect(result).toMatchObject({ status: 1, out: '', log: expect.stringContaining('read-only') });
    },
  );

  test.runIf(findProgram('prlimit'))(
    'on a disk that fills up alerts, repeats nothing, and goes on when there is room',
    async ({ world }) => {
      configure(world);
      const bot = world.start();
      const limitFiles = (size) =>
        execFileSync('prlimit', ['--pid', String(bot.child.pid), `--fsize=${size}:`]);
      await bot.printed(/Story 1/);
      await bot.ask('pause', /Paused/);
      world.write('feed', stories(range(1, 3)));
      await bot.logged(/2 new/);
      limitFiles(1000);
      world.write('feed', stories(range(1, 6)));
      await bot.printed(/^#alerts feedcrier.db cannot be .*space/);
      expect(await bot.ask('resume', /Resumed|cannot/)).toContain('cannot be');
      await pause(1000);
      limitFiles('unlimited');
      await bot.ask('resume', /Story 6/);
      expect(bot.lines.flatMap((line) => /Story (\d)/.exec(line)?.[1] ?? []).join('')).toBe('123456');
    },
  );

  /** A paused bot that has posted one story, and holds another and a webhook. copy.db is from before those two. */
  async function withBacklog(world, folder = '.') {
    const port = await freePort();
    const feeds = {
      Feed: { url: world.path(world.write('feed', stories([1]))), period: '200ms' },
      Hook: { hook: { path: 'ops', secret: 'hook-secret' } },
    };
    world.config({ alerts_channel: '#alerts', http: { listen: port }, feeds: { '#news': feeds } });
    const flags = ['-c', world.write(`${folder}/config.yaml`, world.read('config.yaml'))];
    const hook = async (body) => {
      const request = { method: 'POST', body, headers: { authorization: 'Bearer hook-secret' } };
      return (await fetch(`http://127.0.0.1:${port}/hooks/ops`, request)).status;
    };
    const bot = world.start(flags);
    await bot.printed(/Story 1/);
    await world.run(['backup', 'copy.db', ...flags]);
    await bot.ask('pause', /Paused/);
    world.write('feed', stories([1, 2]));
    await bot.logged(/1 new, 1 seen/);
    await hook('Before');
    const postsAfterCrash = async () => {
      await bot.stop('SIGKILL');
      const next = world.start(flags);
      next.type('resume');
      await next.printed(/After/);
      return next.lines.flatMap((line) => /^#news \[\w+\] (Story \d|\w+)/.exec(line)?.[1] ?? []);
    };
    return { bot, hook, postsAfterCrash };
  }

  const remove =
    (...suffixes) =>
    (path) =>
      suffixes.forEach((suffix) => rmSync(path + suffix));

  test.for([
    ['deleted', remove(''), /was deleted.*all of my own data/],
    ['deleted with its journal and lock', remove('', '-wal', '-shm', '.lock'), /was deleted/],
    ['robbed of its journal', remove('-wal'), /was deleted/],
    [
      'replaced',
      (path, copy) => renameSync(copy, path),
      /was replaced.*all of my own data.*feedcrier.db.found/,
    ],
    [
      'overwritten with a backup',
      (path, copy) => copyFileSync(copy, path),
      /was replaced.*feedcrier.db.found/,
    ],
    [
      'overwritten with rubbish',
      (path) => copyFileSync(import.meta.filename, path),
      /was replaced.*saved 2 waiting lines/,
    ],
  ])('that is %s under the running bot loses no line', async ([, spoil, alert], { world }) => {
    const { bot, hook, postsAfterCrash } = await withBacklog(world);
    spoil(world.path('feedcrier.db'), world.path('copy.db'));
    expect(await hook('After')).toBe(202);
    expect(await bot.printed(/^#alerts/)).toMatch(alert);
    expect((await world.once()).log).toContain('already running');
    expect(await postsAfterCrash()).toEqual(['Story 2', 'Before', 'After']);
  });

  test('whose folder is gone refuses webhooks, and is written anew when the folder is back', async ({
    world,
  }) => {
    const { bot, hook, postsAfterCrash } = await withBacklog(world, 'bot');
    rmSync(world.path('bot'), { recursive: true });
    expect(await hook('Refused')).toBe(503);
    await bot.printed(/^#alerts .*cannot be written anew/);
    mkdirSync(world.path('bot'));
    world.write('bot/config.yaml', world.read('config.yaml'));
    await until(async () => (await hook('After')) === 202);
    expect(await postsAfterCrash()).toEqual(['Story 2', 'Before', 'After']);
  });

  test('that is deleted while nothing happens is missed within a minute', async ({ world }) => {
    const clock = new DrivenClock();
    const log = memoryLog();
    const store = Store.open(world.folder, clock, log);
    store.onRescued = log.warn;
    const config = await configFrom({ feeds: {} });
    const delivery = { checkBacklogs() {}, healStalls() {} };
    new Upkeep({ clock, store, delivery, config: () => config }, { log }).start();
    await clock.advance(5 * MINUTE);
    rmSync(world.path('feedcrier.db'));
    await clock.advance(MINUTE);
    expect(log.lines).toEqual([expect.stringContaining('was deleted')]);
    store.close();
  });

  test('of format 1 opens whole', async ({ world }) => {
    const database = new Sql(world.path('feedcrier.db'));
    database.exec(readFileSync(new URL('../fixtures/format-1.sql', import.meta.url), 'utf8')).close();
    configure(world, [1, 2, 3]);
    const bot = world.start();
    expect(await bot.ask('search story', /ago|now/)).toContain('[Feed] Story 1');
    expect(await bot.ask('status Feed', /waiting/)).toContain('paused');
    await bot.ask('resume', /Story 3/);
    expect(bot.lines.filter((line) => line.startsWith('#news [')).map((line) => line.at(-1))).toEqual([
      '2',
      '3',
    ]);
  });
});
