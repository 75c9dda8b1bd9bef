import { A, B, C, item, rss, SITE, stories } from './documents.js';

const text = (words) => ({ more: `<description>${words}</description>` });
const session = (letter, number) => `${SITE}/topic?p=${number}&amp;sid=${`${letter}1`.repeat(16)}`;
const rows = (...talks) => `<table>${talks.map((talk) => `<tr><td>${talk}`).join('')}</table>`;

/**
 * Feeds whose titles or links come out differently than in format 1. Each has its settings, and gives its document:
 * as fixtures/format-1-spellings.sql saw it, or with one more entry, "Fresh".
 */
const RESPELLED = {
  Titles: [
    {},
    (fresh) =>
      rss(
        ...fresh.map((title) => item(title, A)),
        item('GCC 15.1', A),
        item('CafÃ© voilÃ\xa0 â€“ open', A),
        item('“SHOUTED WORDS HERE.”', A),
        item('', A, text('No title here')),
      ),
  ],
  Forum: [
    {},
    (fresh) => {
      const letter = fresh.length > 0 ? 'b' : 'a';
      return rss(...[...fresh, 'Mast', 'Sail'].map((title) => item(title, session(letter, title))));
    },
  ],
  Constant: [{ css: 'tr', format: { str: { url: A } } }, (fresh) => rows(...fresh, 'Knots')],
  Long: [
    {},
    (fresh) =>
      rss(...fresh.map((title) => item(title, C)), item('Long', `${B}?x=${'y'.repeat(360)}`, { guid: A })),
  ],
  Secret: [
    { headers: { 'X-Token': 'hush-hush-hush' }, identity: 'link' },
    (fresh) => rss(...[...fresh, 'Two'].map((title) => item(title, `${A}?token=hush-hush-hush#${title}`))),
  ],
};

export function writeRespelled(world, fresh) {
  const feeds = Object.entries(RESPELLED).map(([name, [settings, document]]) => [
    name,
    { url: world.write(name, document(fresh)), new: 'all', ...settings },
  ]);
  world.config({ feeds: { '#news': Object.fromEntries(feeds) } });
}

/** The config of fixtures/format-3.sql. `numbers` are the stories that its feeds list. */
export function writeFormat3Config(world, { numbers, price, holds }) {
  world.write(
    'plugins/own.js',
    `export default {
    entry(entry) { if (entry.title === '${holds}') throw new Error('held'); },
    commands: { count: { async run(request, { store }) {
      await store.set('n', ((await store.get('n')) ?? 0) + 1);
      return 'Count ' + (await store.get('n'));
    } } },
  };`,
  );
  const url = world.write('feed', stories(numbers));
  world.config({
    history: '100y',
    alerts_channel: '#alerts',
    plugins: { own: {} },
    defaults: { new: 'all', period: '200ms' },
    feeds: {
      '#news': { Feed: { url } },
      '#bursts': { Many: { url: world.write('many', stories([11, 12, 13])), burst: 1 } },
      '#shop': { Price: { url: world.write('price', price), watch: true } },
    },
  });
}

/** The config of fixtures/format-3-busy.sql. `team` is a webhook's URL, and `port` is where the bot listens. */
export function writeBusyConfig(world, { team, port, name, state, numbers }) {
  world.write(
    'plugins/own.js',
    "export default { commands: { greet: { run: () => ({ to: '#ops', text: 'Hello all' }) } } };",
  );
  const secret = 'hook-secret';
  world.config({
    history: '100y',
    alerts_channel: '#alerts',
    http: { listen: port },
    plugins: { own: {} },
    destinations: { team: { webhook: team } },
    defaults: { new: 'all' },
    feeds: {
      '#news': {
        [name]: { url: world.write('blog', stories([1])) },
        Status: { url: world.write('status', rss(item('Outage', A, text(state)))), updates: true },
        Print: {
          url: world.write('print', stories(numbers)),
          sub: { url: { pattern: '$', repl: '/print' } },
        },
      },
      '#ops': {
        Text: { hook: { path: 'text', secret } },
        Alerts: { hook: { path: 'alerts', secret, from: 'alertmanager' } },
      },
      team: { Weekly: { url: world.write('weekly', stories([21, 22, 23])), digest: '1s', burst: 2 } },
    },
  });
}

export function alertGroup(...names) {
  return JSON.stringify({
    groupKey: 'g',
    alerts: names.map((alertname) => ({ status: 'firing', labels: { alertname } })),
  });
}
