import { chmodSync, chownSync, readFileSync, statSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect } from 'vitest';
import { loadConfig } from '../../src/config/load/load.js';
import { Secrets } from '../../src/runtime/secrets.js';
import { addFeeds, removeFeed } from '../../src/subscribe/edit.js';
import { B } from '../support/documents.js';
import { test } from '../support/test.js';

const load = async (world) => (await loadConfig(world.path('config.yaml'), new Secrets())).config;
const add = async (world, name = 'New') =>
  addFeeds(await load(world), [{ channel: '#a', name, url: B, trusted: true }], new Secrets());

describe.concurrent('an edit of the config', () => {
  test.for([
    ['a merge of channels', 'x-all: &all\n  "#a": {Old: {url: ./a}}\nfeeds:\n  <<: *all\n'],
    ['an anchor', 'feeds:\n  "#a": &both\n    Old: {url: ./a}\n  "#b": *both\n'],
    ['an alias', 'feeds:\n  "#b": &both\n    Old: {url: ./a}\n  "#a": *both\n'],
  ])('through %s is refused, with the lines to add', async ([, text], { world }) => {
    world.config(text);
    await expect(add(world)).rejects.toThrow(`is there:\nfeeds:\n  "#a":\n    "New": {"url":"${B}"}`);
    const config = await load(world);
    await expect(
      removeFeed(
        config,
        config.feeds.find(({ name }) => name === 'Old'),
        new Secrets(),
      ),
    ).rejects.toThrow('by hand');
    expect(world.read('config.yaml')).toBe(text);
  });

  test('beside a merge is made', async ({ world }) => {
    world.config('x-all: &all {Old: {url: ./a}}\nfeeds:\n  "#a":\n    <<: *all\n  "#b": *all\n');
    await add(world);
    expect((await load(world)).feeds.map(({ place, name }) => `${place.channel} ${name}`).join()).toBe(
      '#a Old,#a New,#b Old',
    );
  });

  test.for([
    ['mixed line ends', '# x\nfeeds:\r\n  "#a":\r\n', '\r\n'],
    ['lone CRs', 'feeds:\r  "#a":\r', '\r'],
    ['a code page', '# Grüße\nfeeds:\n  "#a":\n', '\n', 'windows-1252'],
  ])('keeps %s, the mode and the owner', async ([, text, end, charset = 'utf-8'], { world }) => {
    const path = world.path(world.write('config.yaml', iconv.encode(text, charset)));
    chmodSync(path, 0o640);
    if (process.getuid() === 0) chownSync(path, 0, 4321);
    const { mode, uid, gid } = statSync(path);
    await add(world, 'Köln');
    expect(readFileSync(path)).toEqual(iconv.encode(`${text}    Köln:${end}      url: ${B}${end}`, charset));
    expect(statSync(path)).toMatchObject({ mode, uid, gid });
  });

  test('that a code page cannot hold is refused, and the code page is named as a guess', async ({
    world,
  }) => {
    world.write('config.yaml', iconv.encode('feeds:\n  "#köln":\n', 'windows-1252'));
    await expect(add(world, '東京')).rejects.toThrow(/in windows-1252.*save it as UTF-8/);
    expect((await world.run(['check'])).log).toMatch(
      /:2: warning: .*windows-1252.*"#köln".*save it as UTF-8/,
    );
  });
});
