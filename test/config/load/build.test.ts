import { expect } from 'vitest';
import { removeFeed } from '../../../src/subscribe/edit.js';
import { configFrom, test } from '../../support/test.js';

test('one key puts its feeds in several places, each with its own defaults', async () => {
  const config = await configFrom({
    destinations: { team: { webhook: 'http://127.0.0.1/' } },
    channels: { '#b': { defaults: { burst: 2 } } },
    feeds: { '#a, #b,team': { Blog: { url: './x' } }, '#a': { Own: { url: './y' } } },
  });
  const feeds = config.feeds;
  expect(feeds.map(({ place, name, settings }) => [place.label, name, settings.burst])).toEqual([
    ['#a', 'Blog', undefined],
    ['#b', 'Blog', 2],
    ['team', 'Blog', undefined],
    ['#a', 'Own', undefined],
  ]);
  await expect(removeFeed(config, feeds[0])).rejects.toThrow('would leave all of those');
});
