import { request } from 'node:http';
import { chromium } from 'playwright-core';
import RssParser from 'rss-parser';
import { describe, expect } from 'vitest';
import { A, item, range, rss } from '../support/documents.js';
import { BROWSER_FLAGS, hasChromium } from '../support/requirements.js';
import { test } from '../support/test.js';
import { freePort } from '../support/world.js';

const NASTY = '<img src=x onerror=alert(1)> & "quotes"';

async function serve(world, http = {}) {
  const port = await freePort();
  const url = world.write(
    'feed',
    JSON.stringify({
      version: 'https://jsonfeed.org/version/1',
      items: [
        { title: NASTY, url: A },
        { title: 'Ferry times', url: 'ftp://example.org/b' },
      ],
    }),
  );
  const quiet = Object.fromEntries(
    range(1, 120).map((n) => [`Quiet${n}`, { url: world.write('quiet', rss(item('Old', A))), new: 'none' }]),
  );
  world.config({
    http: { listen: `${http.host ?? '127.0.0.1'}:${port}`, token: http.token },
    feeds: { '#news': { ...quiet, News: { url }, Broken: { url: './missing' } } },
  });
  const bot = world.start();
  await bot.printed(/Ferry/);
  await bot.logged(/Cannot read Broken/);
  return { origin: `http://127.0.0.1:${port}`, bot };
}

const statusOf = (url, headers) =>
  new Promise((resolve) =>
    request(url, { headers }, (response) => resolve(response.resume().statusCode)).end(),
  );

describe.concurrent('the web pages', () => {
  test.runIf(hasChromium())(
    'in Chromium, failing feeds come first, text stays text, and search works on a phone',
    async ({ world }) => {
      const { origin } = await serve(world);
      const browser = await chromium.launch({ executablePath: hasChromium(), args: BROWSER_FLAGS });
      world.cleanups.push(() => browser.close());
      const page = await browser.newPage({ viewport: { width: 360, height: 700 }, colorScheme: 'dark' });
      const requests = [];
      page.on('request', (each) => requests.push(each.url()));
      const response = await page.goto(origin);

      expect(response.headers()['content-security-policy']).toContain("default-src 'none'");
      expect(requests).toEqual([`${origin}/`]);
      expect(await page.locator('.verdict').innerText()).toMatch(/Needs attention\s+1 feed is failing/);
      expect(await page.locator('h2:text("Feeds") + ul li').first().innerText()).toMatch(
        /^Broken[^]*no such file/,
      );
      expect(await page.getByRole('link', { name: NASTY }).getAttribute('href')).toBe(A);
      expect(await page.locator('img, a[href^="ftp"]').count()).toBe(0);
      const look = await page.evaluate(() => [
        document.documentElement.scrollWidth,
        getComputedStyle(document.body).backgroundColor,
      ]);
      expect(look).toEqual([360, 'rgb(17, 20, 25)']);

      expect(await page.locator('meta[http-equiv=refresh]').getAttribute('content')).toBe('30');
      await page.getByRole('link', { name: 'Next' }).click();
      expect(await page.locator('nav').innerText()).toContain('Page 2 of 3');
      await page.getByRole('searchbox').fill('ferry');
      await Promise.all([page.waitForURL(/q=ferry/), page.keyboard.press('Enter')]);
      expect(await page.locator('h2:text("Matching posts") + ul li').allInnerTexts()).toEqual([
        expect.stringContaining('Ferry times'),
      ]);
    },
  );

  test.runIf(hasChromium())(
    'a feed and a channel each have a page, which fits a phone and shows no secret',
    async ({ world }) => {
      const port = await freePort();
      const site = await world.site({ '/feed': { status: 500 } });
      const name = `../${NASTY} ${'long'.repeat(30)}`;
      const feed = {
        url: `${site.url}/feed?token=hush-hush-1`,
        headers: { Authorization: 'hush-hush-2' },
        new: 'all',
        digest: '2h',
        blacklist: ['advert'],
      };
      world.config({ http: { listen: port }, feeds: { '#news': { [name]: feed } } });
      const bot = world.start();
      await bot.logged(/HTTP 500/);
      const browser = await chromium.launch({ executablePath: hasChromium(), args: BROWSER_FLAGS });
      world.cleanups.push(() => browser.close());
      const page = await browser.newPage({ viewport: { width: 360, height: 700 } });
      const section = (heading) => page.locator(`h2:text("${heading}") + ul li`).allInnerTexts();
      await page.goto(`http://127.0.0.1:${port}`);
      expect(await section('Feeds')).toEqual([
        expect.stringMatching(/no read has worked yet[^]*1 failure: HTTP 500/),
      ]);

      site.pages['/feed'] = rss(item('First', A));
      await bot.ask(`read ${name}`);
      await bot.ask('flush', /First/);
      site.pages['/feed'] = rss(item('Second', `${A}2`));
      await bot.ask(`read ${name}`, /^Read/);
      for (const link of ['#news', name]) {
        await page.getByRole('link', { name: link }).first().click();
        expect(await page.locator('h1').innerText()).toBe(link);
        expect(await section('Backlog')).toEqual([
          expect.stringMatching(/held for the digest; they go at .*, in 2h/),
        ]);
        expect(await section('waiting lines')).toEqual([expect.stringContaining('Second')]);
        expect(await section('Recent posts')).toEqual([expect.stringContaining('First')]);
        expect(
          await page.evaluate(() => [document.documentElement.scrollWidth, document.images.length]),
        ).toEqual([360, 0]);
        expect(await page.content()).not.toContain('hush');
      }
      expect((await section('Recent polls')).map((row) => row.split('\n').at(-1).slice(0, 8))).toEqual([
        '1 new',
        '1 new',
        'HTTP 500',
      ]);
      expect((await section('settings')).join()).toMatch(
        /feed\?token=\*\*\*[^]*blacklist\s+\{words: \[advert\][^]*digest\s+2h/,
      );
      expect((await page.goto(`http://127.0.0.1:${port}/feed?channel=%23news&name=Gone`)).status()).toBe(404);
    },
  );

  test('on loopback they are open, but only under a local name', async ({ world }) => {
    const { origin } = await serve(world);
    const text = async (path) => (await fetch(origin + path)).text();
    expect(await text('/metrics')).toMatch(/feedcrier_feeds_failing 1\n[^]*feedcrier_posts_total 2\n/);
    const { items } = await new RssParser().parseString(await text('/feeds/%23news.atom'));
    expect(items.map(({ title, link }) => [title, link])).toEqual([
      ['Ferry times', undefined],
      [NASTY, A],
    ]);
    expect(
      await Promise.all(
        ['/', '/metrics', '/healthz'].map((path) => statusOf(origin + path, { host: 'evil.example' })),
      ),
    ).toEqual([403, 403, 200]);
    expect((await world.run(['health'])).status).toBe(0);
  });

  test('on another address they need the token, and /healthz does not', async ({ world }) => {
    const { origin, bot } = await serve(world, { host: '0.0.0.0', token: 'open-sesame' });
    const tries = [
      {},
      { authorization: 'Bearer wrong' },
      { authorization: 'Bearer open-sesame' },
      { authorization: `Basic ${btoa('me:open-sesame')}` },
    ];
    expect(await Promise.all(tries.map((headers) => statusOf(origin, headers)))).toEqual([
      401, 401, 200, 200,
    ]);
    world.write('config.yaml', world.read('config.yaml').replace('token: open-sesame', ''));
    await bot.printed(/Reloaded/);
    expect([await statusOf(origin), await statusOf(`${origin}/healthz`)]).toEqual([403, 200]);
    await bot.stop();
    expect((await world.run(['health'])).status).toBe(1);
  });
});
