import { randomBytes, randomInt, randomUUID } from 'node:crypto';
import { systemClock } from '../dist/runtime/clock.js';
import { loadConfig } from '../dist/config/load/load.js';
import { Core } from '../dist/core.js';
import { ReadingTools } from '../dist/read/tools.js';
import { Secrets } from '../dist/runtime/secrets.js';
import { Sql } from '../dist/store/sql.js';
import { Store } from '../dist/store/store.js';
import { item, range, rss, stories } from '../test/support/documents.js';
import { freePort } from '../test/support/world.js';
import { feedText } from './feed-text.js';
import { median, probe, report, verdict, WITH_PROBE } from './measure.js';

const FEEDS = 500;
const log = { debug() {}, info() {}, warn: console.error, error: console.error };

const series = (count) =>
  `WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ${count})`;

/** After `series`: that many copies of each waiting post, each with its row in the journal. */
const COPIES_OF_WAITING = `INSERT INTO outbox (queue, tag, queued_at, body) SELECT queue, tag, queued_at, body FROM n, outbox;
  UPDATE outbox SET entry = id + (SELECT max(id) FROM journal) WHERE entry IS NULL AND body ->> 'kind' = 'post';
  INSERT OR IGNORE INTO journal (id, feed, destination, channel, fate, reason, title, url, at, link, dedup)
    SELECT entry, feed, destination, channel, 'waiting', '', body ->> '$.post.title', body ->> '$.post.url', queued_at,
      abs(random()) >> 11, 'counts' FROM outbox JOIN queue ON queue = queue.id WHERE entry NOT NULL`;

function fill(path) {
  const database = new Sql(path);
  database.exec(
    `${series(5_000_000)} INSERT OR IGNORE INTO seen (feed, hash, link_flag, traits) SELECT 1 + i * ${FEEDS} / 5000001, abs(random()) >> 11, 0, hex(randomblob(6)) FROM n`,
  );
  database.exec(`${series(100_000 / FEEDS)} ${COPIES_OF_WAITING}`);
  database.close();
}

/** The real poller and dispatcher in this process, so that single steps can be timed. */
async function costs(world, isFull) {
  const channel = (c) => [
    `#c${c}`,
    Object.fromEntries(range(1, FEEDS / 20).map((n) => [`Feed${n}`, { url: `./${c}-${n}`, new: 1 }])),
  ];
  const secrets = new Secrets();
  const { config } = await loadConfig(
    world.config({ feeds: Object.fromEntries(range(1, 20).map(channel)) }),
    secrets,
  );
  const store = Store.open(world.folder, systemClock, log);
  store.identifyFeeds(config);
  const parts = { clock: systemClock, config: () => config, log, secrets, store, onError: console.error };
  const reading = new ReadingTools(parts);
  let recordedAt;
  const { poller, delivery } = new Core({
    ...parts,
    reader: reading.reader,
    onPosted: () => (recordedAt = performance.now()),
  });
  const pollAll = async (edition) => {
    const times = [];
    for (const feed of config.feeds) {
      world.write(feed.sources[0].shown, feedText(feed.name, 50, edition));
      const start = performance.now();
      await poller.poll([feed]);
      times.push(performance.now() - start);
    }
    return median(times);
  };
  await pollAll(0);
  if (isFull) fill(world.path('feedcrier.db'));
  const poll = await pollAll(3);
  reading.stop();

  // From the moment that one line is recorded to the moment that the next is handed over.
  const choices = [];
  recordedAt = performance.now();
  await new Promise((done) => {
    const send = async () => {
      if (choices.push(performance.now() - recordedAt) === 1500) done();
      return { status: 'sent' };
    };
    void delivery.apply([
      { id: 'terminal', signature: '', create: () => ({ send, readyAt: () => 0, obstacle() {} }) },
    ]);
  });
  await delivery.stop('');
  store.close();
  return [poll, median(choices)];
}

export async function largeDatabase(world, newWorld) {
  await costs(newWorld(), false);
  const [empty, full] = [await costs(newWorld(), false), await costs(world, true)];
  for (const [index, name] of ['A poll with three new entries', 'The choice of the next line'].entries()) {
    const ratio = full[index] / empty[index];
    report(`${name}, nearly empty`, empty[index], 'ms');
    report(
      `${name}, full`,
      full[index],
      'ms',
      verdict(ratio <= 2, `${ratio.toFixed(2)} times as long, of 2 allowed`),
    );
  }
}

export async function oldDatabase(world) {
  const database = new Sql(world.path('posts.v2.db'));
  database.exec('CREATE TABLE post (channel BIGINT, feed BIGINT, url BIGINT)');
  const insert = () =>
    database.run('INSERT INTO post VALUES (?, ?, random())', randomInt(10), randomInt(100));
  database.transaction(() => range(1, 1_000_000).forEach(insert));
  database.close();
  world.config({ feeds: { '#news': { Feed: { url: world.write('feed', stories([1])) } } } });
  const start = performance.now();
  const { log: said } = await world.once();
  if (!said.includes('Imported 100%')) throw new Error(said);
  report('First start, with a million rows to import', (performance.now() - start) / 1000, 's');
}

/** How long each command and page holds the main thread up, with half a million posts and as many waiting lines. */
export async function commands(world) {
  const words = 'the new for and with from how what release update about this';
  const port = await freePort();
  const Feed = { url: world.write('feed', stories([1])), period: '200ms' };
  world.config({ http: { listen: port }, feeds: { '#news': { Feed } } });
  const first = world.start();
  await first.printed(/Story 1/);
  await first.ask('pause', /Paused/);
  world.write('feed', stories([2]));
  await first.logged(/1 new[^]*1 new/);
  await first.stop();
  new Sql(world.path('feedcrier.db'))
    .exec(
      `${series(500_000)} INSERT INTO journal (feed, destination, channel, fate, reason, title, url, at, link, position)
         SELECT 1, 'terminal', '#news', 'posted', '', 'Café ${words} ' || i, 'https://example.org/' || i, unixepoch() * 1000, abs(random()) >> 11, 1 + i FROM n;
       ${series(500_000)} ${COPIES_OF_WAITING}`,
    )
    .close();

  const bot = world.start([], { nodeArgs: WITH_PROBE });
  await bot.ask('status');
  const page = (path) => async () => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`);
    if (!response.ok) throw new Error(`${path} was answered ${response.status}`);
    await response.text();
  };
  const command = (line) => [line, () => bot.ask(line)];
  for (const [name, act] of [
    ['search, twelve common words', () => bot.ask(`search ${words}`)],
    ['search, common words that no post has together', () => bot.ask('search release cafe he')],
    ...['search nowhere', 'last', 'status', 'status Feed', 'pause Feed', 'resume Feed', 'reload'].map(
      command,
    ),
    ...[
      '/',
      '/?q=nowhere',
      '/channel?name=%23news',
      '/feed?channel=%23news&name=Feed',
      '/metrics',
      '/feeds/news.atom',
    ].map((path) => [path, page(path)]),
    command('drop Feed'),
  ]) {
    await probe(bot);
    const start = performance.now();
    await act();
    const time = Math.round(performance.now() - start);
    const { longestBlock } = await probe(bot);
    report(`${name} (answered in ${time} ms)`, longestBlock, 'ms', verdict(longestBlock <= 100, '100 ms'));
  }
}

/** A month of 3,000 entries a day, of which a third is filtered, through the real poller and dispatcher. */
export async function journalSize(world) {
  const [days, feeds, perPoll] = [30, 100, 30];
  const settings = (n) => [
    `Feed${n}`,
    { url: `./${n}`, new: 'all', where: "contains(['0', '1'], categories[0])" },
  ];
  const { config } = await loadConfig(
    world.config({ feeds: { '#news': Object.fromEntries(range(1, feeds).map(settings)) } }),
    new Secrets(),
  );
  const store = Store.open(world.folder, systemClock, log);
  store.identifyFeeds(config);
  const parts = {
    clock: systemClock,
    config: () => config,
    log,
    secrets: new Secrets(),
    store,
    onError: console.error,
  };
  const reading = new ReadingTools(parts);
  const { poller, delivery } = new Core({ ...parts, reader: reading.reader, onPosted() {} });
  const destination = { send: async () => ({ status: 'sent' }), readyAt: () => 0, obstacle() {} };
  await delivery.apply([{ id: 'terminal', signature: '', create: () => destination }]);
  for (const _day of range(1, days)) {
    for (const feed of config.feeds) {
      world.write(feed.sources[0].shown, rss(...range(1, perPoll).map(newsItem)));
      await poller.poll([feed]);
    }
    await delivery.drain();
  }
  reading.stop();
  await delivery.stop('');
  store.close();

  const database = new Sql(world.path('feedcrier.db'));
  const bytesOf = (table) =>
    database.value(
      'SELECT sum(pgsize) FROM dbstat JOIN sqlite_schema USING (name) WHERE tbl_name = ?',
      table,
    );
  const rows = database.value('SELECT count(*) FROM journal');
  report(`The journal after ${days} days, with ${rows} rows`, bytesOf('journal') / 1e6, 'MB');
  report('One row, with its indexes', bytesOf('journal') / rows, 'bytes');
  report('The hashes of the seen entries', bytesOf('seen') / 1e6, 'MB');
  database.close();
}

/** With a title of about 70 characters, and a link of about 100. */
function newsItem(number) {
  const words = range(1, randomInt(6, 15)).map(() => randomBytes(randomInt(1, 6)).toString('hex'));
  const more = `<category>${number % 3}</category>`;
  return item(words.join(' '), `https://news.example.org/2030/01/${words.join('-')}`, {
    guid: randomUUID(),
    daysOld: 0,
    more,
  });
}
