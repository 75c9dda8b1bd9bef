import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, readFileSync, rmSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { Sql } from '../src/store/sql.js';
import { range, stories } from './support/documents.js';
import { findProgram } from './support/irc-lab.js';
import { test } from './support/test.js';
import { pause } from './support/wait.js';

function configure(world, numbers = [1]) {
  world.config({
    alerts_channel: '#alerts',
    feeds: { '#news': { Feed: { url: world.write('feed', stories(numbers)), new: 'all', period: '200ms' } } },
  });
}

test('no SQLite object is left for the garbage collector, which can abort Node.js 24', ({ world }) => {
  new Sql(world.path('posts.v2.db'))
    .exec('CREATE TABLE post (channel, feed, url); INSERT INTO post VALUES (1, 2, 3)')
    .close();
  const script = `
      import Database from 'better-sqlite3';
      import { systemClock } from './dist/clock.js';
      import { backUp } from './dist/store/open.js';
      import { Store } from './dist/store/store.js';
      const made = [];
      const { prepare } = Database.prototype;
      Database.prototype.prepare = function (sql) {
        const statement = prepare.call(this, sql);
        made.push(new WeakRef(this), new WeakRef(statement));
        return statement;
      };
      // These two make an object that nobody can keep.
      Database.prototype.pragma = Database.prototype.backup = undefined;
      let store = Store.open(process.argv[1], systemClock, { info() {} });
      store.durably(() => store.outbox.backlog());
      backUp(process.argv[1], process.argv[1] + '/copy.db');
      store = store.close();
      await new Promise(setImmediate);
      gc();
      console.log(made.length > 10, made.filter((each) => !each.deref()).length);`;
  const args = ['--expose-gc', '--input-type=module', '--eval', script, world.folder];
  expect(execFileSync(process.execPath, args, { encoding: 'utf8', env: {} })).toBe('true 0\n');
});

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

  test('of format 1 opens whole', async ({ world }) => {
    const database = new Sql(world.path('feedcrier.db'));
    database.exec(readFileSync(new URL('fixtures/format-1.sql', import.meta.url), 'utf8')).close();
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
