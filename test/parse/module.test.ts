import { cpSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { A, SITE } from '../support/documents.js';
import { test } from '../support/test.js';

describe.concurrent('parser modules', () => {
  async function entries(world, parser, pages) {
    cpSync(new URL('../../parsers', import.meta.url), world.path('parsers'), { recursive: true });
    const site = await world.site(pages);
    world.config({ feeds: { '#news': { Feed: { url: `${site.url}/`, parser } } } });
    return (await world.preview()).map(({ title, url }) => [title, url.replace(site.url, '')]);
  }

  test('sitemap follows an index, and puts the newest page first', async ({ world }) => {
    const page = (path, day) => `<url><loc>${SITE}${path}</loc><lastmod>2024-01-0${day}</lastmod></url>`;
    const pages = {
      '/': '<sitemapindex><sitemap><loc>/posts</loc></sitemap></sitemapindex>',
      '/posts': `<urlset>${page('/night&#45;ferry.html', 1)}${page('/caf%C3%A9/', 2)}</urlset>`,
    };
    expect(await entries(world, 'sitemap', pages)).toEqual([
      ['Café', `${SITE}/caf%C3%A9/`],
      ['Night ferry', `${SITE}/night-ferry.html`],
    ]);
  });

  test('json-ld finds articles at any depth, past a broken block', async ({ world }) => {
    const graph = {
      '@graph': [
        { '@type': 'WebSite', name: 'Site', url: '/' },
        { itemListElement: [{ item: { '@type': 'NewsArticle', headline: 'One', url: '/one' } }] },
      ],
    };
    const pages = {
      '/': ['{broken', JSON.stringify(graph)]
        .map((json) => `<script type="application/ld+json">${json}</script>`)
        .join(''),
    };
    expect(await entries(world, 'json-ld', pages)).toEqual([['One', '/one']]);
  });

  test('a module that takes all memory fails its own feed alone', async ({ world }) => {
    world.write(
      'parsers/greedy.js',
      'export default () => { for (const kept = []; ; ) kept.push(Buffer.alloc(2 ** 24, 1)); };',
    );
    world.config({
      limits: { time: '1m' },
      feeds: { '#news': { Greedy: { url: './config.yaml', parser: 'greedy' } } },
    });
    expect(await world.preview()).toMatchObject([{ error: expect.stringContaining('ran out of memory') }]);
  });

  test('a module that throws, hangs or exits fails its own feed alone', async ({ world }) => {
    const bodies = {
      throws: '\nthrow new Error("no luck")',
      hangs: 'for (;;);',
      exits: 'process.exit()',
      fine: `return [{ title: 'One', link: '${A}' }]`,
    };
    for (const [name, body] of Object.entries(bodies))
      world.write(`parsers/${name}.js`, `export default function () { ${body} }`);
    const feeds = Object.fromEntries(
      Object.keys(bodies).map((parser) => [parser, { url: './config.yaml', parser }]),
    );
    world.config({ limits: { time: '5s' }, feeds: { '#news': feeds } });
    expect((await world.preview()).map(({ title, error }) => error ?? title)).toEqual([
      expect.stringContaining('parsers/throws.js:2: no luck'),
      expect.stringContaining('limits.time'),
      expect.stringContaining('ended its process'),
      'One',
    ]);
  });
});
