import { randomBytes } from 'node:crypto';
import { range, SITE } from '../test/support/documents.js';
import { BEARER, hook } from '../test/support/hooks.js';
import { pause } from '../test/support/wait.js';
import { freePort } from '../test/support/world.js';
import { feedText } from './feed-text.js';
import { cpuOf, probe, report, verdict, WITH_PROBE } from './measure.js';

const LONGEST_BLOCK = 100;
const words = (count) =>
  range(1, count)
    .map((n) => randomBytes(1 + (n % 4)).toString('hex'))
    .join(' ');
const rows = (first, last) =>
  range(first, last)
    .map((n) => `Row ${n} ${words(6)},${SITE}/${n},${words(8)}\n`)
    .join('');
const HEAD = 'title,link,summary\n';

const PLUGIN = `export default { commands: {
  speak: { run: ({ text }) => ['Done', ...Array.from({ length: text }, (_, n) => ({ to: 'nick' + n, text: 'Line ' + n }))] },
  keep: { async run({ text }, { store }) {
    for (let n = 0; n < text; n++) await store.set('key ' + n, 'value '.repeat(250));
    return 'Done';
  } },
} };`;

async function say({ world }, input) {
  const shell = world.start(['say', '#a']);
  shell.child.stdin.on('error', () => undefined).end(input);
  await shell.ended;
}

async function read({ world }, name, document) {
  world.write(name, document);
  await command({ world }, 'read', name);
}

async function command({ world }, ...line) {
  const { status, log } = await world.run(['do', ...line]);
  if (status !== 0) throw new Error(log);
}

/** Each has the smaller of its two sizes, and may have something to do before the part that is measured. */
const LOADS = {
  'say, bytes in one line': { size: 770_000, act: (bot, n) => say(bot, 'word '.repeat(n / 5)) },
  'say, bytes of binary input': { size: 300_000, act: (bot, n) => say(bot, randomBytes(n)) },
  'say, lines': {
    size: 900,
    act: (bot, n) =>
      say(
        bot,
        range(1, n)
          .map(() => words(12))
          .join('\n'),
      ),
  },
  'CSV, rows on a first read': {
    size: 10_000,
    act: (bot, n) => read(bot, 'Table', HEAD + rows(1, n)),
    isUnread: true,
  },
  'CSV, rows with one added': {
    size: 10_000,
    prepare: (bot, n) => read(bot, 'Table', (bot.table = HEAD + rows(1, n))),
    act: (bot) => read(bot, 'Table', bot.table + rows(0, 0)),
    isUnread: true,
  },
  'CSV, rows that are all new': { size: 10_000, act: (bot, n) => read(bot, 'Table', HEAD + rows(1, n)) },
  'RSS, entries that are all new': { size: 4000, act: (bot, n) => read(bot, 'Feed', feedText('one', n)) },
  'A watch, words that change': {
    size: 400_000,
    act: (bot, n) => read(bot, 'Page', words(n).replace(/(.{80}\S*) /g, '$1\n')),
  },
  'A webhook, records': {
    size: 10_000,
    async act({ port }, n) {
      const body = JSON.stringify(range(1, n).map(() => ({ title: words(8) })));
      const response = await fetch(`http://127.0.0.1:${port}/hooks/json`, {
        method: 'POST',
        body,
        headers: BEARER,
      });
      if (!response.ok) throw new Error(await response.text());
    },
  },
  'A plugin, texts in one call': { size: 2000, act: (bot, n) => command(bot, 'speak', n) },
  'A plugin, keys in one call': { size: 1000, act: (bot, n) => command(bot, 'keep', n) },
};

async function startBot(world, isUnread) {
  const port = await freePort();
  const feeds = {
    Table: { url: isUnread ? './Table' : world.write('Table', HEAD + rows(-1, -1)), csv: true },
    Feed: { url: world.write('Feed', feedText('one', 1)) },
    Page: { url: world.write('Page', 'Nothing yet'), watch: true },
    Hook: hook('json', { jmespath: '@' }),
  };
  world.write('plugins/own.js', PLUGIN);
  world.config({
    http: { listen: port },
    limits: { time: '5m' },
    plugins: { own: {} },
    defaults: { burst: 5 },
    feeds: { '#a': feeds },
  });
  const bot = world.start([], { nodeArgs: WITH_PROBE });
  await bot.printed(/\[Feed\]/);
  return Object.assign(bot, { world, port });
}

/** Until the bot has no more work, such as entering folded entries in the journal. */
async function waitForRest({ child }) {
  for (let before = -Infinity; cpuOf(child.pid) - before > 30; await pause(500)) before = cpuOf(child.pid);
}

/** The longest that a large input holds up the main thread, and with it the connection. */
export async function blocks(_world, newWorld) {
  for (const [name, { size, prepare, act, isUnread }] of Object.entries(LOADS)) {
    for (const amount of [size, 10 * size]) {
      const bot = await startBot(newWorld(), isUnread);
      await prepare?.(bot, amount);
      await waitForRest(bot);
      await probe(bot);
      const start = performance.now();
      await act(bot, amount);
      const seconds = (performance.now() - start) / 1000;
      await waitForRest(bot);
      const { longestBlock } = await probe(bot);
      const remark = `${seconds.toFixed(1)} s in all`;
      report(`${name}, ${amount}`, longestBlock, 'ms', verdict(longestBlock <= LONGEST_BLOCK, remark));
      await bot.stop();
    }
  }
}
