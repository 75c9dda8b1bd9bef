import { expect } from 'vitest';
import { problemsIn, test } from '../../support/test.js';

const feed = (settings) => `feeds: {'#a': {A: {url: ./a, ${settings}}}}`;

test.for([
  [
    'shorten: false',
    'keeps no link from the shortener; it is a setting of a feed, so put it under "defaults" or under one feed',
  ],
  ["digest: '09:00'", 'put it under "defaults" or under one feed'],
  ["channels: {'#a': {idle: 0}}", 'put it under "defaults" or under one feed'],
  [
    'interval: 5m',
    'did you mean "period"? That is a setting of a feed, so put it under "defaults" or under one feed',
  ],
  ['server: irc.example.org', 'ignored, so posts go to the terminal; did you mean "host"?'],
  ['ssl: true', '"ssl_port" chooses its port'],
  ["channel: '#a'", '"channels" joins others'],
  ['listen: 8080', 'it belongs under "http"'],
  ['colour: red', 'ignored; docs/settings.md lists the keys'],
  [feed('nick: Bot'), 'it belongs at the top level of the file, with no indentation'],
  ['defaults: {pace: 1s}', 'it belongs at the top level of the file, with no indentation'],
  [feed('interval: 5m'), 'ignored; did you mean "period"?'],
  [feed('peroid: 5m'), 'ignored; did you mean "period"?'],
  [feed('plain: true'), 'ignored; docs/settings.md lists the keys'],
  [feed('template: x'), 'it belongs under "message"'],
  [feed('category: x'), 'it belongs under "css", "blacklist" or "whitelist"'],
  [feed('message: {burst: 3}'), 'it belongs one level further out'],
  [feed('filter: [a]'), 'so the filter lets everything through; did you mean "whitelist" or "blacklist"?'],
  [feed('blaklist: [a]'), 'so the filter lets everything through; did you mean "blacklist"?'],
  [
    feed('whitelist: {titel: a, explain: true}'),
    'so the filter lets everything through; did you mean "title"?',
  ],
  [
    feed('blacklist: {title: a, description: b}'),
    'this part of the filter lets everything through; did you mean "summary"?',
  ],
  [feed('whitelist: {title: a, ulr: b}'), 'so no entry passes by it; did you mean "url"?'],
  ["feeds: {'#a': {url: ./a}}", "Indent it below a feed's name, or put it under defaults"],
])('%s', async ([text, ending]) => {
  const problems = await problemsIn(text);
  expect(problems.map((problem) => problem.slice(-ending.length))).toEqual([ending]);
});
