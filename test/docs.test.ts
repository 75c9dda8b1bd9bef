import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { A, B, item, rss } from './support/documents.js';
import { test } from './support/test.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];
const read = (page) => readFileSync(page, 'utf8');
const examples = (page, language) =>
  Array.from(read(page).matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g')), (found) => found[1]);

test.concurrent.for(
  PAGES.flatMap((page) => examples(page, 'yaml').map((text, index) => [page, index + 1, text])),
)('%s: config example %i passes check --strict', async ([, , text], { world }) => {
  const names = ['GITHUB_TOKEN', ...(text.match(/(?<=\$\{)\w+/g) ?? [])];
  world.write('secrets.env', names.map((name) => `${name}=${A}`).join('\n'));
  world.config(text);
  expect(await world.run(['check', '--strict'])).toMatchObject({ status: 0, log: '' });
});

test('the example of a parser module works', async ({ world }) => {
  world.write('parsers/lines.js', examples('docs/sources.md', 'js')[0]);
  world.config({ feeds: { '#news': { Feed: { url: world.write('list', `${A} One\n`), parser: 'lines' } } } });
  expect(await world.preview()).toMatchObject([{ title: 'One', url: A }]);
});

test('the example of a plugin works', async ({ world }) => {
  world.write('plugins/harbour.js', examples('docs/plugins.md', 'js')[0]);
  const url = world.write('feed', rss(item('Advert: boats', A), item('Night ferry', B)));
  world.config({ plugins: { harbour: {} }, feeds: { '#news': { Feed: { url } } } });
  const bot = world.start();
  await bot.printed(/Night ferry ⛴/);
  expect(await bot.ask('count')).toBe('1 so far, terminal');
});

test.for(PAGES)('the links of %s lead somewhere', (page) => {
  const isBroken = ([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return (
      !existsSync(target) ||
      (anchor && !new RegExp(`^#+ ${anchor.replaceAll('-', ' ')}$`, 'im').test(read(target)))
    );
  };
  expect([...read(page).matchAll(/\]\(([^):#]*)(?:#([\w-]+))?\)/g)].filter(isBroken).map(String)).toEqual([]);
});
