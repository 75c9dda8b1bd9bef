import { expect } from 'vitest';
import { SITE } from '../support/documents.js';
import { test } from '../support/test.js';

const POSTS = [
  { title: 'Rust 2', summary: '<b>Big</b> news', author: 'ana', score: 150 },
  { title: 'In trust', summary: 'A sponsored post', author: 'bot', score: 300 },
  { title: 'Ferries', summary: 'Written in <i>C++</i>', author: 'eve' },
].map((post, index) => ({ ...post, link: `${SITE}/${index}` }));

test('a misspelt field in `where` is named in the log', async ({ world }) => {
  const url = world.write('posts', JSON.stringify(POSTS));
  const where = "scroe > `100` && contains(title, 'titel')";
  world.config({ feeds: { '#a': { Posts: { url, jmespath: '@', where } } } });
  const { log } = await world.once();
  expect(log.match(/where drops.*/g)).toEqual([
    'where drops an entry that has no field "scroe"; did you mean "score"?',
  ]);
});

test('each filter keeps what it should, and preview --explain names it', async ({ world }) => {
  const filters = {
    words: { whitelist: ['rust', 'c++'] },
    inherited: { blacklist: { title: 'Ferries' } },
    summary: { blacklist: { summary: '^Big news$' } },
    author: { whitelist: { author: '^eve$' } },
    where: { where: "score >= `100` && author != 'bot'" },
  };
  const url = world.write('posts', JSON.stringify(POSTS));
  const { inherited, ...others } = filters;
  world.config({
    defaults: { url, jmespath: '@' },
    channels: { '#b': { defaults: { blacklist: ['Sponsored'] } } },
    feeds: { '#a': others, '#b': { inherited } },
  });
  const outcomes = {};
  for (const { feed, title, dropped } of await world.preview('--explain'))
    (outcomes[feed] ??= []).push(dropped ?? title);
  expect(outcomes).toEqual({
    words: ['Rust 2', 'Ferries', expect.stringContaining('whitelist.words')],
    inherited: ['Rust 2', 'blacklist.words: Sponsored', 'blacklist.title: Ferries'],
    summary: ['In trust', 'Ferries', 'blacklist.summary: ^Big news$'],
    author: ['Ferries', ...Array(2).fill(expect.stringContaining('whitelist.author'))],
    where: ['Rust 2', ...Array(2).fill(`where: ${filters.where.where}`)],
  });
});
