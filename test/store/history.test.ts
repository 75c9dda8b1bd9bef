import { expect } from 'vitest';
import { Store } from '../../src/store/store.js';
import { DrivenClock } from '../support/clock.js';
import { range } from '../support/documents.js';
import { memoryLog, test } from '../support/test.js';

test('a long search lets other work go on, and finds words whatever their case and accents', async ({
  world,
}) => {
  const store = Store.open(world.folder, new DrivenClock(), memoryLog());
  const add = (title, channel = '#a') => {
    const row = { fate: 'posted', reason: '', title, url: '' };
    const feedId = store.feeds.speakerId({ destination: 'irc', channel }, 'Blog');
    store.journal.publish(store.journal.add(feedId, row, 0), row, null, 0);
  };
  store.transaction(() => {
    [
      'Café in Köln',
      'Trust in Go',
      'Golang',
      '今日の天気',
      ...range(1, 9000).map((n) => `Post ${n}`),
    ].forEach((title) => add(title));
    add('Cafeteria', '#b');
  });
  const find = async (words, channel) =>
    (await store.history.find({ words, limit: 2, target: channel && { destination: 'irc', channel } })).map(
      ({ title }) => title,
    );
  let turns = 0;
  const countTurns = () => ++turns < 3 && setImmediate(countTurns);
  setImmediate(countTurns);
  expect(await find('CAFE')).toEqual(['Cafeteria', 'Café in Köln']);
  expect(turns).toBe(3);
  expect(await find('blog koln', '#a')).toEqual(['Café in Köln']);
  expect(await find('go')).toEqual(['Trust in Go']);
  expect(await find('天気')).toEqual(['今日の天気']);
  expect(await find('post')).toEqual(['Post 9000', 'Post 8999']);
  expect([await find('rust'), await find('"*'), await find('köln', '#b')]).toEqual([[], [], []]);
  store.close();
});
