import { expect } from 'vitest';
import { problemsIn, test } from '../../support/test.js';

const problemsWith = (...lines) =>
  problemsIn(`feeds:\n  '#a':\n    A:\n      ${['url: ./a', ...lines].join('\n      ')}\n`);

test.for([
  [String.raw`blacklist: {title: "\bword\b"}`, /^config.yaml:5: warning: in double quotes, .*single quotes/],
  ["message: {template: '{titel} {url}'}", /warning: .*template: .*did you mean \{title\}\?$/],
  ["message: {template: '{description}'}", /did you mean \{summary\}/],
  ["format: {re: {id: '(?P<version>.)'}, str: {title: '{verison}'}}", /format.str.title: .*\{version\}/],
  ["message: {template: '<bolt>{title}'}", /warning: .*<bolt> is no tag.*<bold>\?$/],
  ["message: {template: '<white on bleu>{title}</>'}", /did you mean <white on blue>/],
  ["message: {template: '<strong>{title}</strong>'}", /did you mean <b>/],
  ['period: 30', /note: .*period: a bare number means hours. Write 30m/],
  ['period: 3600', /Write 3600s for seconds, 3600m for minutes/],
  [String.raw`blacklist: [fine, '\bword\b']`, /warning: .*"\\bword\\b" is taken as a plain word.*\{title: /],
  ["blacklist: ['(?i)^sponsored']", /is taken as a plain word/],
  ["whitelist: {words: 'spons*'}", /whitelist: "spons\*" is taken as a plain word/],
  ['where: author != "bot"', /warning: .*where: .*"bot" names a field.* as 'bot'$/],
  ['where: contains(title, "sale")', /"sale" names a field/],
  ['jmespath: items[?kind == "post"]', /jmespath: .*"post" names a field/],
  ['where: score >= 100', /where: in JMESPath, a number needs backticks; write `100`$/],
  ["jmespath: 'items[0:5][?0.5 < rank]'", /write `0.5`$/],
  ["jmespath: 'items[0'", /not a JMESPath expression/],
])('%s', async ([line, problem]) =>
  expect(await problemsWith(line)).toEqual([expect.stringMatching(problem)]),
);

test('charset beside pandas', async () => {
  expect((await problemsWith('charset: cp1250', 'pandas: read_csv(file)'))[0]).toMatch(
    /warning: .*charset: .*encoding=/,
  );
});

test.for([
  [String.raw`blacklist: {title: ['\bword\b', "\\bword\\b"]}`],
  ["message: {template: '<news> <{author}> <b>{title}</b> {itunes_duration} {comments} {feed.url}'}"],
  ['jmespath: items', "format: {str: {url: '{uri}', title: '{Title} {titles} {description}'}}"],
  ["jmespath: '[].{title: a, tile: b}'", "format: {str: {title: '{tile}'}}"],
  ['headers: {X-Symbol: about $AAPL, X-Key: $2y$10$ABC}'],
  ["whitelist: [C++, 'A*', '.NET', 'f*ck', 'node.js', 'C#']"],
  [String.raw`where: '"dc:creator" == ''a == "b"'' && kind == ${'`"post"`'}'`],
  ['period: 12'],
  ['period: 24'],
  ['period: 30h'],
])('nothing is said of %s', async (lines) => expect(await problemsWith(...lines)).toEqual([]));
