import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { item, rss } from '../support/documents.js';
import { startInspircd } from '../support/irc-lab.js';
import { hasIrcServers } from '../support/requirements.js';
import { test } from '../support/test.js';
import { until } from '../support/wait.js';
import { freePort } from '../support/world.js';

const EVENTS = {
  knots: 'Knots for beginners',
  regatta: 'Spring regatta in the bay',
  lighthouse: 'Open day at the lighthouse',
  'first-aid': 'First aid on the water',
  songs: 'Songs of the herring fleet',
};

function serveExampleOrg(world) {
  const events = Object.entries(EVENTS).map(
    ([path, title]) => `<article><h2><a href="${path}">${title}</a></h2></article>`,
  );
  const feed = rss(
    item('Night ferry returns after the winter', 'night-ferry'),
    item('New tide tables', 'tide-tables'),
  );
  return world.site({
    '/blog/': '<html><head><link rel="alternate" type="application/rss+xml" href="feed.xml"></head></html>',
    '/blog/feed.xml': feed.replace('Example', 'Gazette'),
    '/events/': `<html><title>Events</title><main>${events.join('')}</main></html>`,
  });
}

/** These lines in this order. In the guide, … stands for any text. */
function patternOf(...lines) {
  const sources = lines.map((line) => line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replaceAll('…', '.*'));
  return new RegExp(sources.map((source) => `^${source}$`).join('[^]*'), 'm');
}

function runInShell(world, command, cwd) {
  const env = { HOME: world.folder, PATH: `${world.path('bin')}:${process.env.PATH}` };
  const child = spawn('sh', ['-c', command], { cwd, env });
  const run = { output: '', ended: once(child, 'close') };
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => (run.output += text));
  world.cleanups.push(() => child.kill('SIGKILL') && run.ended);
  return run;
}

test.runIf(hasIrcServers())(
  "the guide's commands print what it shows, and its lines reach the channel",
  async ({ world }) => {
    const [lab, site, httpPort] = await Promise.all([
      startInspircd(world, { services: true }),
      serveExampleOrg(world),
      freePort(),
    ]);
    const alice = await lab.user('alice', '#harbour');
    mkdirSync(world.path('bin'));
    symlinkSync(resolve('dist/main.js'), world.path('bin/feedcrier'));
    const guide = [
      ['--host irc.libera.chat', `--host 127.0.0.1 --port ${lab.port}`],
      ['host: irc.libera.chat', `host: 127.0.0.1\nport: ${lab.port}`],
      ['irc.libera.chat:6697', `127.0.0.1:${lab.port}`],
      ['127.0.0.1:8080', `127.0.0.1:${httpPort}`],
      ['https://example.org', site.url],
      ['MyFeedBot', 'FeedBot'],
      ['=a-long-password', '=feedbot-password'],
    ].reduce((text, [shown, real]) => text.replaceAll(shown, real), readFileSync('docs/guide.md', 'utf8'));

    let folder = world.folder;
    for (const [, language, block] of guide.matchAll(/^```(console|yaml)\n([^]*?)^```/gm)) {
      if (language === 'yaml') {
        const { feeds: _feeds, ...written } = parse(world.read('mybot/config.yaml'));
        expect(parse(block)).toMatchObject(written);
        world.write('mybot/config.yaml', block);
      }
      for (const step of block.split(/^\$ /m).slice(1)) {
        const [command, ...shown] = step.trim().split('\n');
        const staysOn = command === 'feedcrier';
        const run = runInShell(world, staysOn ? 'exec feedcrier' : command, folder);
        if (!staysOn) expect([command, (await run.ended)[0]]).toEqual([command, 0]);
        await until(
          () => patternOf(...shown).test(run.output),
          () => `${shown.join('\n')}\nin:\n${run.output}`,
        );
        folder = resolve(folder, /cd ~\/(\S+)$/.exec(command)?.[1] ?? '.');
      }
    }
    const lines = Array.from(guide.matchAll(/^<FeedBot> (.*)/gm), ([, line]) => line);
    expect(lines).toHaveLength(3);
    for (const line of lines) await alice.hears('#harbour', patternOf(line));
  },
);
