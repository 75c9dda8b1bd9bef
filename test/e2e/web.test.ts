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

      await page.getByRole('link', { name: 'Next' }).click();
      expect(await page.locator('nav').innerText()).toContain('Page 2 of 3');
      await page.getByRole('searchbox').fill('ferry');
      await Promise.all([page.waitForURL(/q=ferry/), page.keyboard.press('Enter')]);
      expect(await page.locator('h2:text("Matching posts") + ul li').allInnerTexts()).toEqual([
        expect.stringContaining('Ferry times'),
      ]);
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
