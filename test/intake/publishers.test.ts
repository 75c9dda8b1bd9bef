import { mkdtempSync } from 'node:fs';
import fc from 'fast-check';
import { expect } from 'vitest';
import { decide } from '../../src/intake/decide.js';
import { isAdmitted } from '../../src/intake/verdict.js';
import { runPipeline } from '../../src/pipeline/index.js';
import { Store } from '../../src/store/store.js';
import { DAY, HOUR } from '../../src/text/units.js';
import { DrivenClock } from '../support/clock.js';
import { coreOf } from '../support/core.js';
import { range } from '../support/documents.js';
import { configFrom, memoryLog, SEEDED, test } from '../support/test.js';

const START = Date.UTC(2029, 0, 1, 0, 0, 1);

/** One feed's polls, with real hashes in a real database. Gives the entries that each poll posts. */
function reader(folder, config) {
  const clock = new DrivenClock();
  const store = Store.open(mkdtempSync(`${folder}/`), clock, memoryLog());
  store.identifyFeeds(config);
  const { intake } = coreOf({ clock, store, config: () => config }).core;
  const [feed] = config.feeds;
  const recipe = { ...feed.settings, feed: {} };
  let state;
  const poll = (records) => {
    const batch = runPipeline({ records }, { recipe, now: clock.now(), withDetails: true });
    const pages = [{ key: 'page', result: { batch } }];
    const arrival = { kind: 'poll', feed, pages, earlier: state };
    const { verdicts } = decide(store, arrival, clock.now());
    const { horizon } = intake.admit(arrival);
    state = { readWith: feed.fingerprint, readAt: clock.now(), horizon };
    return verdicts.filter(isAdmitted).map(({ entry }) => Number(entry.details.categories[0]));
  };
  return { poll, clock, store };
}

const feedWith = (settings) =>
  configFrom({ feeds: { '#news': { Feed: { url: './feed', new: 'all', shorten: false, ...settings } } } });

/** The category tells the test which story an entry is. No rule looks at it. */
const story = (number) => ({
  category: String(number),
  link: `https://example.org/${number}`,
  id: `story-${1000 + number}`,
  title: `Story ${number}`,
  published: START + number * HOUR,
  summary: `Text ${number}`,
});

/** How each kind of publisher lists a story at a poll. `edits` is how often that story has been edited so far. */
const PUBLISHERS = {
  honest: () => ({}),
  'editing titles': ({ title }, { edits }) => ({ title: `${title} (${edits})` }),
  'editing texts and dates': ({ summary, published }, { edits }) => ({
    summary: `${summary}, edit ${edits}`,
    published: published + edits * 1000,
  }),
  'regenerating ids': ({ id }, { poll }) => ({ id: `${id}-${poll}` }),
  'regenerating ids and dates': ({ id }, { poll }) => ({
    id: `${id}-${poll}`,
    published: START + poll * DAY,
  }),
  'numbering its places': (_story, { place }) => ({ id: String(place) }),
  'giving all one id': () => ({ id: 'feed' }),
  'linking to its home page': () => ({ link: 'https://example.org/', needs: 'published' }),
  'using one title': () => ({ title: 'Build passed' }),
  'adding a session': ({ link }, { poll }) => ({ link: `${link}?PHPSESSID=${poll}` }),
  moving: ({ link }, { poll }) => ({ link: link.replace('//', `//host${poll >> 1}.`), needs: 'published' }),
  'signing its links': ({ link }, { poll }) => ({ link: `${link}?signature=${poll}`, needs: 'id' }),
};

const polls = fc.array(
  fc.record({
    added: fc.nat(3),
    listed: fc.integer({ min: 0, max: 12 }),
    edited: fc.nat(40),
    clockStep: fc.integer({ min: -9, max: 9 }),
  }),
  { minLength: 2, maxLength: 12 },
);

test.for(Object.keys(PUBLISHERS))(
  'with a publisher that is %s and cuts its list short at will, each story is posted once',
  async (name, { world }) => {
    const feed = await feedWith({});
    const property = fc.property(polls, fc.subarray(['id', 'published', 'summary']), (plan, lacking) => {
      const { poll, clock, store } = reader(world.folder, feed);
      const edits = [];
      const everListed = new Set();
      let newest = 0;
      for (const [index, { added, listed, edited, clockStep }] of plan.entries()) {
        newest += added;
        edits[edited] = (edits[edited] ?? 0) + 1;
        clock.step(clockStep * DAY);
        const numbers = range(1, newest).reverse().slice(0, listed);
        const records = numbers.map((number, place) => {
          const changes = PUBLISHERS[name](story(number), { poll: index, place, edits: edits[number] ?? 0 });
          const record = { ...story(number), ...changes };
          for (const field of lacking) if (field !== changes.needs) delete record[field];
          return record;
        });
        expect(poll(records)).toEqual(numbers.filter((number) => !everListed.has(number)));
        for (const number of numbers) everListed.add(number);
      }
      store.close();
    });
    fc.assert(property, { ...SEEDED, numRuns: 120 });
  },
);

test('a clock that is set far back lets no flood of old entries past max_age', async ({ world }) => {
  const { poll, clock } = reader(world.folder, await feedWith({ max_age: '30d' }));
  const old = range(1, 50).map(story);
  expect(poll(old)).toEqual([]);
  clock.step(-900 * DAY);
  expect(poll([{ ...story(51), published: Date.UTC(2030, 0, 2) }, ...old])).toEqual([51]);
});
