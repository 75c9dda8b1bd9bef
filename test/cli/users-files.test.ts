import { existsSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { loadConfig } from '../../src/config/load/load.js';
import { Secrets } from '../../src/runtime/secrets.js';
import { A, B, range, SITE, stories } from '../support/documents.js';
import { findProgram } from '../support/irc-lab.js';
import { test } from '../support/test.js';

const load = async (world) => (await loadConfig(world.path('config.yaml'), new Secrets())).config;

describe.concurrent('commands', () => {
  test('backup replaces an earlier backup, and nothing else', async ({ world }) => {
    world.config({ feeds: { '#a': { A: { url: world.write('feed', stories([1])) } } } });
    world.write('secrets.env', 'KEY=precious\n');
    await world.once();
    const statusOf = async (file) => (await world.run(['backup', file])).status;
    expect([await statusOf('copy'), await statusOf('copy')]).toEqual([0, 0]);
    const refused = ['secrets.env', 'config.yaml', 'feedcrier.db', 'feedcrier.db-wal'];
    expect(await Promise.all(refused.map(statusOf))).toEqual([2, 2, 2, 2]);
    expect(world.read('secrets.env')).toBe('KEY=precious\n');
  });

  test('add fills a variable in, and writes its name and never its value', async ({ world }) => {
    const site = await world.site({
      '/feed': ({ query }) => (query.get('k') === 'hush-hush' ? stories([1]) : { status: 403 }),
      '/page': '<link rel="alternate" type="application/rss+xml" href="/feed?k=hush-hush&x=2">',
    });
    world.config('feeds:\n');
    world.write('secrets.env', 'KEY=hush-hush\n');
    for (const path of ['/feed?k=${KEY}', '/page'])
      expect((await world.run(['add', site.url + path, '--channel', '#a'])).out).toContain('k=${KEY}');
    expect(world.read('config.yaml')).toMatch(/k=\$\{KEY\}\n[^]*k=\$\{KEY\}&x=2\n/);
    expect(await world.preview(`${site.url}/feed?k=\${KEY}`)).toMatchObject([{ title: 'Story 1' }]);
  });

  test('opml import reads bare quotes and tags, and says what it skips', async ({ world }) => {
    world.config('feeds:\n');
    const list = `<opml><body><outline text="News">
      <outline text="The "Daily" <b>Sun</b>" description="See <a href="x" target="y">us</a>" xmlUrl="${A}"/>
      <outline text="Site" type="link" url="${B}"/><!-- <outline xmlUrl="${B}/old"/> -->
      <outline text="Again" xmlUrl="${A}"></outline><outline text='Two' type=rss xmlUrl=${B} />
    </outline></body></opml>`;
    const { out, log } = await world.run(['opml', 'import', world.write('list', list)]);
    expect(out).toMatch(/Added 2 feeds.*skipped 2/);
    expect(log).toMatch(/"Site": it has no xmlUrl[^]*"Again": #News has its URL already/);
    expect(
      (await load(world)).feeds.map(({ place, name }) => `${place.destination} ${place.channel} ${name}`),
    ).toEqual(['terminal #news The "Daily" Sun', 'terminal #news Two']);
  });

  test.runIf(existsSync('/dev/full') && findProgram('prlimit'))(
    'opml export to a full disk fails',
    async ({ world }) => {
      world.config({
        feeds: { '#a': Object.fromEntries(range(1, 50).map((n) => [n, { url: `${SITE}/${n}` }])) },
      });
      for (const script of ['"$@" >/dev/full', 'prlimit --fsize=1000 "$@" >out']) {
        const result = await world.run(['opml', 'export'], { prefix: ['sh', '-c', script, 'sh'] });
        expect(result).toMatchObject({ status: 1, log: expect.stringContaining('incomplete') });
      }
    },
  );
});
