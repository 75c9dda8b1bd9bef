import { renameSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { A, range, stories } from '../support/documents.js';
import { startInspircd } from '../support/irc-lab.js';
import { hasIrcServers } from '../support/requirements.js';
import { test } from '../support/test.js';
import { pause, until } from '../support/wait.js';
import { freePort } from '../support/world.js';

describe.runIf(hasIrcServers()).concurrent('operating the bot', () => {
  test('an edit takes effect with no reconnect, and a broken one changes nothing', async ({ world }) => {
    const lab = await startInspircd(world);
    const link = await world.link(lab.port);
    const alice = await lab.user('alice', '#news', '#more', '#alerts');
    const settings = { ...lab.settings, port: link.port, defaults: { period: '200ms' } };
    const news = { News: { url: world.write('news', stories([1])) } };
    const more = { More: { url: world.write('more', stories([2])) } };
    world.config({ ...settings, feeds: { '#news': news } });
    const bot = world.start();
    await alice.hears('#news', /Story 1/);

    world.write(
      'draft',
      JSON.stringify({
        ...settings,
        nick: 'FeedBot',
        defaults: { period: '200ms', shorten: false },
        feeds: { '#news': news, '#more': more },
      }),
    );
    renameSync(world.path('draft'), world.path('config.yaml'));
    await alice.hears('#more', /Story 2/);
    await alice.hears('#alerts', /^Reloaded config.yaml: added More in #more; joining #more$/);

    world.config('nick: FeedBot\npace: fast\n');
    await alice.hears('#alerts', /^Not reloaded: config.yaml:2: pace/);
    world.write('news', stories([3, 1]));
    await alice.hears('#news', /Story 3/);

    world.config({ ...settings, feeds: { '#news': news } });
    await alice.sees(/FeedBot\S+ PART :?#more/);
    bot.child.kill('SIGHUP');
    await alice.hears('#alerts', /nothing changed/);
    expect([link.connections, alice.stories(), alice.heard('#alerts').length]).toEqual([1, [1, 3], 4]);
  });

  test('status tells of a refused edit and a closed channel, and a mistyped host is refused', async ({
    world,
  }) => {
    const lab = await startInspircd(world);
    const alice = await lab.user('alice', '#alerts', '#club');
    await alice.do('MODE #club +b FeedBot!*@*');
    const settings = { ...lab.settings, channels: { '#club': {} } };
    world.config(settings);
    world.start();
    await alice.hears('#alerts', /Cannot join #club/);
    world.config({ ...settings, host: undefined, hots: settings.host });
    await alice.hears('#alerts', /^Not reloaded: config.yaml:\d+: .*hots.*did you mean "host"/);
    expect(await alice.ask('FeedBot', 'status', /attention/)).toMatch(
      /edit of the config was refused.*not in #club: the bot is banned/,
    );

    world.config(lab.settings);
    await alice.hears('#alerts', /leaving #club/);
    await alice.ask('FeedBot', 'status', /All is well/);
    world.write('secrets.env', 'IRC_PASSWORD=changed');
    await alice.hears('#alerts', /^Reloaded config.yaml: new connection to IRC$/);
  });

  test('the line about a reload has a new note, once', async ({ world }) => {
    const feeds = (period) => ({ '#news': { News: { url: world.write('news', stories([1])), period } } });
    world.config({ feeds: feeds('1h') });
    const bot = world.start();
    await bot.printed(/Story 1/);
    world.config({ feeds: feeds(30) });
    await bot.printed(/Reloaded.*changed News.*a bare number means hours/);
    await bot.ask('reload', /Reloaded config.yaml: nothing changed$/);
  });

  test('each permission level is enforced', async ({ world }) => {
    const lab = await startInspircd(world);
    const [alice, oscar, eve] = await Promise.all(
      ['alice', 'oscar', 'eve'].map((nick) => lab.user(nick, '#news')),
    );
    const feeds = {
      '#news': { News: { url: world.write('news', stories([1])) } },
      '#staff': { Hidden: { url: world.write('staff', stories([77])) } },
    };
    const commands = { moan: { run: ['sh', '-c', 'echo inside >&2; exit 3'], who: 'anyone' } };
    world.config({ ...lab.settings, operators: ['oscar!*@*'], feeds, commands });
    const bot = world.start();
    await alice.hears('#news', /Story 1/);

    expect(await eve.ask('#news', 'FeedBot: help', /Commands/)).toBe(
      'eve: Commands: help [COMMAND], feeds, last [FEED] [N], search WORDS, more [FEED], moan',
    );
    expect(await eve.ask('#news', 'FeedBot, feeds #staff', /feed/)).toBe('eve: 1 feed in #news: News');
    expect(await eve.ask('#news', 'FeedBot: search story" OR 77', /post/)).toBe('eve: No post matches that');
    expect(await eve.ask('#news', 'FeedBot: last 5', /ago|now/)).toMatch(/\[News\] Story 1 → https/);
    expect(await eve.ask('FeedBot', 'search story')).toBe('Ask me that in a channel');
    await eve.do(
      ...['status', 'pause', 'drop News', 'remove News', 'reload', 'exit'].map(
        (text) => `PRIVMSG FeedBot :${text}`,
      ),
    );
    await eve.do(...range(1, 30).map(() => 'PRIVMSG FeedBot :help'));

    expect(await oscar.ask('FeedBot', 'search 77', /Hidden/)).toMatch(/^#staff .*Story 77/);
    expect(await oscar.ask('FeedBot', 'status hidden', /last read/)).toMatch(
      /last read .*next read in .*nothing waiting/,
    );
    const bob = await lab.user('bob');
    expect(await bob.ask('FeedBot', 'moan')).toBe('sh exited with status 3');
    expect(await oscar.ask('FeedBot', 'moan', /sh/)).toBe('sh exited with status 3: inside');
    expect(await oscar.ask('FeedBot', 'exit')).toBe('Only an admin may exit');
    expect(await alice.ask('FeedBot', 'remove Hidden', /Removed/)).toBe('Removed Hidden in #staff');
    expect(world.read('config.yaml')).not.toContain('Hidden');
    expect(eve.heard('eve').length).toBeLessThan(4);
    expect(bot.log).toMatch(
      /Ignored "pause" from eve![^]*Command "status hidden" from oscar![^]*Command "remove Hidden" from alice!/,
    );
  });

  test('no secret shows in a log, an alert, a reply or a page', async ({ world }) => {
    const lab = await startInspircd(world, { services: true, password: 'hush-server' });
    const alice = await lab.user('alice', '#news', '#alerts');
    await alice.do('MODE #news +k hush-key');
    const site = await world.site({
      '/moved': ({ url }) => ({ status: 301, headers: { location: url.replace('moved', 'new') } }),
      '/new': stories([1]),
    });
    const port = await freePort();
    world.write(
      'secrets.env',
      'IRC_PASSWORD=feedbot-password\nKEY=hush-key\nTOKEN=hush/token\nPAGE=hush-page',
    );
    const feeds = {
      Broken: { url: `${site.url.replace('//', '//me:hush-login@')}/missing?t=\${TOKEN}`, period: '100ms' },
      Moved: { url: `${site.url}/moved?t=\${TOKEN}` },
      Program: { exec: ['sh', '-c', 'echo "bad $T" >&2; exit 3'], env: { T: '${TOKEN}' }, period: '100ms' },
    };
    const http = { listen: port, token: '${PAGE}' };
    world.config({
      ...lab.settings,
      server_password: 'hush-server',
      log: { irc: true },
      http,
      channels: { '#news': { key: '${KEY}' } },
      feeds: { '#news': feeds },
    });
    const bot = world.start(['--log-level', 'debug']);
    await Promise.all(
      [/Broken.*404/, /Moved.*\*\*\*/, /Program.*bad \*\*\*/].map((pattern) =>
        alice.hears('#alerts', pattern),
      ),
    );
    await alice.ask('FeedBot', 'status Broken', /Last error/);
    await alice.ask('FeedBot', 'read Program', /Cannot read/);
    const pages = await Promise.all(
      ['', 'metrics', 'feeds/news.atom'].map((path) =>
        fetch(`http://127.0.0.1:${port}/${path}?token=hush-page`).then((reply) => reply.text()),
      ),
    );
    expect(pages[0]).toContain('HTTP 404');
    expect([bot.log, ...alice.heard('#alerts'), ...alice.heard('alice'), ...pages].join('\n')).not.toMatch(
      /hush|feedbot-password/,
    );
  });
});

describe.concurrent('operating from the terminal', () => {
  test('pause outlasts a restart, read goes past the cache, and drop empties the backlog', async ({
    world,
  }) => {
    const site = await world.site({ '/feed': stories([1]) });
    world.config({ feeds: { '#news': { News: { url: `${site.url}/feed` } } } });
    let bot = world.start();
    await bot.printed(/Story 1/);
    await bot.ask('pause News', /Paused/);
    site.pages['/feed'] = stories([2, 1]);
    expect(await bot.ask('read News', /Read/)).toBe('Read News in #news: 1 new, 1 seen before');
    bot.type('exit');
    expect(await bot.ended).toBe(0);

    bot = world.start();
    expect(await bot.ask('status News')).toContain('1 waiting: the feed is paused');
    expect(await bot.ask('drop News')).toBe('Dropped 1 waiting entry of News in #news');
    site.pages['/feed'] = stories([3, 2, 1]);
    await bot.ask('read News', /Read/);
    await bot.ask('resume News', /Story/);
    expect(bot.lines.filter((line) => line.startsWith('#news'))).toEqual([
      expect.stringContaining('Story 3'),
    ]);
    expect(site.requests).toHaveLength(3);
  });

  test('the backlog of a removed channel is named, and can be dropped', async ({ world }) => {
    const feed = { url: world.write('feed', stories([1])) };
    world.config({ feeds: { '#news': { N: feed }, '#old': { Old: feed } } });
    const bot = world.start();
    await bot.printed(/#old.*Story 1/);
    await bot.ask('pause #old', /Paused/);
    world.write('feed', stories([2, 1]));
    await bot.ask('read Old', /Read/);
    world.config({ feeds: { '#news': { N: feed } } });
    await bot.printed(/leaving #old/);
    expect(await bot.ask('status', /Waiting/)).toContain('"drop #old" discards');
    expect(await bot.ask('drop #old')).toBe('Dropped 1 waiting entry of #old');
    expect(await bot.ask('drop #news')).toBe('Name a feed of #news; "feeds #news" lists them');
    expect(await bot.ask('pause #old')).toBe('There is no channel #old in the config');
    expect(await bot.ask('remove X')).toBe('There is no feed "X"; "feeds" lists them');
  });

  test('status tells a read that found no change from the one that brought entries', async ({ world }) => {
    const site = await world.site({ '/feed': stories([1]) });
    world.config({ feeds: { '#news': { News: { url: `${site.url}/feed`, period: '200ms' } } } });
    const bot = world.start();
    await until(() => site.requests.length > 2);
    expect(await bot.ask('status News', /last read/)).toMatch(/\(unchanged since the read .*: 1 new\)/);
  });

  test('drop means the feed in the config, in any letter case, and not a removed namesake', async ({
    world,
  }) => {
    const News = { url: world.write('feed', stories([1])) };
    world.config({ feeds: { '#news': { News }, '#old': { News } } });
    const bot = world.start();
    await until(() => bot.lines.length === 2);
    await bot.ask('pause', /Paused/);
    world.write('feed', stories([2, 1]));
    await bot.ask('read #old News', /Read/);
    world.config({ feeds: { '#news': { News } } });
    await bot.printed(/leaving #old/);
    expect(await bot.ask('drop news')).toBe('Dropped 0 waiting entries of News in #news');
  });

  test('add takes a public URL as untrusted, and no other', async ({ world }) => {
    const proxy = await world.site({ '/feed': stories([1]) });
    const text = 'defaults: {shorten: false}\nfeeds:\n  "#news":\n';
    world.config(text);
    const bot = world.start([], { env: { HTTP_PROXY: proxy.url } });
    expect(await bot.ask(`add Inner ${proxy.url}/feed #news`)).toMatch(/Not added.*private address/);
    expect(await bot.ask('add File file:///etc/hostname #news')).toMatch(/^Usage/);
    expect(proxy.requests).toEqual([]);
    // An address for documentation, which only the proxy is asked about.
    await bot.ask('add News http://203.0.113.9/feed?a=${HOME} #news', /\[News\] Story 1/);
    expect(world.read('config.yaml')).toBe(
      `${text}    News:\n      url: http://203.0.113.9/feed?a=$%7BHOME}\n      trusted: false\n`,
    );
  });

  test('a saved parser module takes effect, and a broken one does not', async ({ world }) => {
    const save = (title) =>
      world.write(
        'parsers/mine.js',
        `export default ({ text }) =>\n[{ title: ${title}, link: '${A}' + text + ${title} }]`,
      );
    save('"first"');
    world.config({
      feeds: { '#news': { News: { url: world.write('doc', '1'), parser: 'mine', period: '200ms' } } },
    });
    const bot = world.start();
    await bot.printed(/a1first/);
    save('"second"');
    await bot.printed(/a1second/);
    save(')');
    await bot.printed(/Not reloaded.*parsers\/mine.js:2/);
    // Long enough for the idle worker to end, so that the module is loaded anew.
    await pause(6000);
    world.write('doc', '2');
    await until(() => bot.lines.length === 5);
    expect(bot.lines.at(-1)).toContain('a2second');
  });
});
