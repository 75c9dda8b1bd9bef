import { expect } from 'vitest';
import { loadConfig } from '../../../src/config/load/load.js';
import { Secrets } from '../../../src/runtime/secrets.js';
import { HOUR, MINUTE } from '../../../src/text/units.js';
import { range } from '../../support/documents.js';
import { configFrom, problemsIn, test } from '../../support/test.js';

const feedWith = (line) =>
  `feeds:\n  "#news":\n    News:\n      url: https://example.org/feed\n      ${line}\n`;

test('all mistakes come at once, each with its line, key and cure', async () => {
  const text = `host: irc.example.org\nssl_port: many\n${feedWith('period: soon\n      blacklist: {title: [ok, "("]}\n      shorton: no')}    Bare:\n`;
  expect(await problemsIn(text)).toEqual([
    'config.yaml:1: host: needs a nick too, as nick: MyFeedBot',
    'config.yaml:2: ssl_port: must be a port from 1 to 65535, not "many"',
    'config.yaml:7: feeds.#news.News.period: must be hours, or a duration such as 30m, not "soon"',
    expect.stringMatching(/^config.yaml:8: feeds.#news.News.blacklist.title: bad pattern "\(".*never closed/),
    'config.yaml:9: warning: feeds.#news.News.shorton: unknown key, which is ignored; did you mean "shorten"?',
    'config.yaml:10: feeds.#news.Bare: needs a url (or exec, or hook)',
  ]);
});

test.for([
  ['feeds:\n\xa0\xa0"#a": {}\n', /:2: .*no-break space/],
  ['feeds:\n\t"#a": {}\n', /:2: .*tab/],
  ['feeds:\n  #news:\n    News:\n      url: ./x\n', /:2: .*unquoted #.*"#news"/],
  [`${feedWith('')}  #more:\n    Other:\n      url: ./x\n`, /:6: .*unquoted #/],
  ['alerts_channel: #alerts\n', /:1: .*unquoted #/],
  ['feeds:\n  news: {A: {url: ./x}}\n', /"news" is no channel; write "#news"/],
  ['feeds:\n  "oftc/#a": {}\n', /no "oftc" under networks/],
  ['nick: a\nnick: b\n', /:2: "nick" stands here twice/],
  ['host: irc.example.org\n', /needs a nick/],
  [feedWith('  period: 5m'), /:4: the setting after this one is indented too far/],
  [feedWith('').replace(/ $/m, 'period: 5m'), /:5: this line starts in another column/],
  [feedWith('group: News: daily'), /:5: this value has a colon in it/],
  [feedWith('headers: {A: ${KEY}}'), /:5: inside \{ \} or \[ \], a variable needs quotes/],
  ['feeds: [a, b]', /as feeds: \{'#news'/],
  ['', /holds no settings/],
  [feedWith('period: 10s'), /:5: .*at least 1m for a remote host/],
  [feedWith('headers: {A: "${NOT_SET_ANYWHERE}"}'), /\$\{NOT_SET_ANYWHERE\} is not set/],
  ...[
    'password: ${NOT_SET_ANYWHERE}',
    'destinations: {team: {discord: "https://example.org/hooks/${NOT_SET_ANYWHERE}"}}',
    'plugins: {remind: {token: "${NOT_SET_ANYWHERE}"}}',
    feedWith('headers: {Authorization: "${NOT_SET_ANYWHERE}"}'),
  ].map((text) => [text, /\$\{NOT_SET_ANYWHERE\} is not set/]),
  ['http: {listen: 80, token: $PAGE_TOKEN}', /warning: http.token: a \$ with no braces.* as \$\{NAME\}$/],
  [feedWith('headers: {Authorization: Bearer $VITEST}'), /warning: .*no braces/],
  [feedWith('css: "a[["'), /not a CSS selector/],
  [feedWith('jmespath: "a[["'), /not a JMESPath expression/],
  [feedWith('hext: <a'), /column 3/],
  [feedWith('parser: nope'), /no parsers\/nope.js/],
  [feedWith('sub: {url: {repl: x}}'), /sub.url.pattern: is missing/],
  [feedWith('style: {name: {fg: rouge}}'), /one of white, black/],
  [feedWith('message: {template: "{title}</b>"}'), /closes nothing/],
  [feedWith('exec: [ls]'), /cannot stand beside url/],
  ['http: {listen: 80}\nfeeds: {"#a": {A: {hook: {path: a}}}}', /hook.secret: is missing/],
  ['commands: {say: {run: [echo, "-n{args}"]}}', /whole argument/],
  ['commands: {say: {run: [sh, -c, "{args}"]}}', /run as code/],
  ['commands: {say: {run: [echo, "{arg}"]}}', /warning.*only \{args\}/],
  ['commands: {say: {run: [echo, "${VITEST}"]}}', /warning.*say.run: .*pass it under env/],
  ['feeds: {"#a": {A: {exec: [echo, "${VITEST}"]}}}', /warning.*A.exec: .*pass it under env/],
  ['destinations: {team: {}}', /exactly one of discord/],
])('explains %j', async ([text, message]) => {
  expect((await problemsIn(text))[0]).toMatch(message);
});

test('a mistake in an anchor or in defaults is reported once, where it stands', async () => {
  const text =
    'defaults: {new: many}\nfeeds:\n  "#a":\n    A: &a {url: ./x, idle: long}\n    B: {<<: *a}\n    C: *a\n';
  expect((await problemsIn(text)).map((problem) => problem.split(': ')[0])).toEqual([
    'config.yaml:1',
    'config.yaml:4',
  ]);
});

test('the feed wins over its channel, and the channel over the defaults', async () => {
  const { feeds } = await configFrom({
    defaults: { new: 'none', period: 2, message: { summary: true } },
    channels: { '#News': { defaults: { new: 5, period: 0.01 } } },
    feeds: {
      '#news': { A: { url: './a', new: 'all', period: null, message: { notice: true } } },
      '#other': { B: { url: './b' } },
    },
  });
  expect(feeds).toMatchObject([
    {
      period: 12 * MINUTE,
      priority: 'urgent',
      settings: { new: Infinity, message: { summary: true, notice: true, title: true } },
    },
    { period: 2 * HOUR, priority: 'normal', settings: { new: 0 } },
  ]);
});

test('anchors by the thousand, nulls, yes and no, and names that look like numbers', async () => {
  const feeds = range(1, 1000).map((n) => `    00${n}: {<<: *base, url: ./${n}, group: ~}`);
  const config = await configFrom(
    `nick: Bot\nmode:\ntaxonomies: [&base {shorten: no, https: Yes, group: g}]\nfeeds:\n  "#a":\n${feeds.join('\n')}`,
  );
  expect(config.feeds.length).toBe(1000);
  expect(config.feeds[6]).toMatchObject({
    name: '007',
    shorten: false,
    settings: { https: true },
  });
  expect(config.feeds[6].settings.group).toBeUndefined();
  expect(config.alerts.label).toBe('##Bot-alerts');
});

test('${NAME} is filled in from secrets.env, but never in a pattern', async ({ world }) => {
  world.write('secrets.env', '# comment\r\nexport TOKEN="s3cret#value"\r\n');
  const secrets = new Secrets();
  const { config } = await loadConfig(
    world.config({
      feeds: {
        '#a': {
          A: { url: 'https://example.org/${TOKEN}', sub: { title: { pattern: 'a', repl: '${TOKEN}' } } },
        },
      },
    }),
    secrets,
  );
  const [{ sources, settings }] = config.feeds;
  expect(sources[0]).toMatchObject({
    url: 'https://example.org/s3cret#value',
    shown: 'https://example.org/***',
  });
  expect(settings.sub.title.parts).toEqual(['${TOKEN}']);
  expect(secrets.hide('?t=s3cret%23value')).toBe('?t=***');
});

test('an untrusted feed inherits no credentials', async () => {
  const { feeds } = await configFrom({
    defaults: { headers: { Authorization: 'x' } },
    feeds: { '#a': { A: { url: 'https://example.org', trusted: false } } },
  });
  expect(feeds[0].settings.headers).toBeUndefined();
});
