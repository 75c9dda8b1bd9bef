import { expect } from 'vitest';
import { Store } from '../../src/store/store.js';
import { DAY } from '../../src/text/units.js';
import { DrivenClock } from '../support/clock.js';
import { stories } from '../support/documents.js';
import { configFrom, memoryLog, test } from '../support/test.js';

test('what was pruned causes no repeat', async ({ world }) => {
  const site = await world.site({
    '*': ({ path }) => ({ status: 302, headers: { location: `/first${path}` } }),
  });
  const publish = (numbers) => {
    site.pages['/feed'] = stories(numbers, site.url);
    world.write('feed', stories(numbers));
  };
  const titlesOf = ({ lines }) => lines.map((line) => /\[.*\] Story \d/.exec(line)[0]).sort();
  const Redirected = { url: `${site.url}/feed`, redirect: true, identity: 'link' };
  publish([1]);
  world.config({ feeds: { '#news': { Redirected, Removed: { url: './feed' } } } });
  expect(titlesOf(await world.once())).toHaveLength(2);

  const config = await configFrom({ feeds: { '#news': { Redirected } } });
  const store = Store.open(world.folder, new DrivenClock(), memoryLog());
  store.identifyFeeds(config);
  expect(store.retention.pruneSlice(config, Date.now())).toBe(false);
  expect(store.retention.pruneSlice(config, Date.now() + 181 * DAY)).toBe(true);
  store.close();

  site.pages['*'] = { status: 500 };
  publish([2, 1]);
  expect(titlesOf(await world.once())).toEqual(['[Redirected] Story 2']);
  publish([3, 2, 1]);
  expect(titlesOf(await world.once())).toEqual(['[Redirected] Story 3', '[Removed] Story 3']);
});

test.for([
  ['1y', [29, 31, 366], [['posted', 'filtered', 'waiting'], ['posted', 'waiting'], ['waiting']]],
  ['7d', [6, 8], [['posted', 'filtered', 'waiting'], ['waiting']]],
])('with history: %s, the journal keeps each fate for its time', async ([history, days, kept], { world }) => {
  const config = await configFrom({ history, feeds: { '#news': { Feed: { url: './feed' } } } });
  const store = Store.open(world.folder, new DrivenClock(), memoryLog());
  store.identifyFeeds(config);
  const row = (fate) => ({ fate, reason: '', title: 'Story', url: '' });
  const [, , posted] = ['waiting', 'filtered', 'waiting'].map((fate) => store.journal.add(1, row(fate), 0));
  store.journal.publish(posted, row('posted'), null, 0);
  for (const [index, day] of days.entries()) {
    store.retention.pruneSlice(config, day * DAY);
    expect((await store.journalSearch.byWords(undefined, 'story', 9)).map(({ fate }) => fate)).toEqual(
      kept[index],
    );
  }
  store.close();
});
