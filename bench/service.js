import { range } from '../test/support/documents.js';
import { startInspircd } from '../test/support/irc-lab.js';
import { pause } from '../test/support/wait.js';
import { freePort } from '../test/support/world.js';
import { feedText } from './feed-text.js';
import {
  handlesOf,
  median,
  memoryOf,
  probe,
  report,
  startFeedServer,
  verdict,
  WITH_PROBE,
} from './measure.js';

export async function webhook(world) {
  const lab = await startInspircd(world, { floodLimits: true });
  const watcher = await lab.user('alice', '#ops');
  const port = await freePort();
  world.config({
    ...lab.settings,
    pace: '2s',
    http: { listen: port },
    feeds: { '#ops': { Ops: { hook: { path: 'ops', secret: 'secret' } } } },
  });
  world.start();
  await watcher.sees(/FeedBot\S+ JOIN/);
  const times = [];
  for (const n of range(1, 15)) {
    await pause(2100);
    const arrived = new Promise(
      (resolve) => (watcher.onLine = (line) => line.endsWith(`Ping ${n}`) && resolve(performance.now())),
    );
    const start = performance.now();
    await fetch(`http://127.0.0.1:${port}/hooks/ops`, {
      method: 'POST',
      body: `Ping ${n}`,
      headers: { authorization: 'Bearer secret' },
    });
    times.push((await arrived) - start);
  }
  report(
    'From the request to the line in the channel, median',
    median(times),
    'ms',
    verdict(median(times) <= 50, 'within 50 ms'),
  );
}

export async function largeFeeds(_world, newWorld) {
  for (const megabytes of [0.03, 3, 30]) {
    const world = newWorld();
    const url = world.write('feed', feedText('large', Math.round((megabytes * 1e6) / 770)));
    world.config({ feeds: { '#news': { Feed: { url } } } });
    const start = performance.now();
    const bot = world.start();
    let peak = 0;
    const sample = () => (peak = Math.max(peak, memoryOf(bot.child.pid).rss));
    const sampler = setInterval(sample, 100);
    await bot.printed(/Report/);
    clearInterval(sampler);
    report(`${megabytes} MB: from the start to the first post`, (performance.now() - start) / 1000, 's');
    report(`${megabytes} MB: peak RSS`, sample(), 'MiB');
    await bot.stop();
  }
}

/** A reload and a cut connection after each 10,000 polls. One poll in a hundred brings a new entry. */
export async function soak(world) {
  const [lab, server] = await Promise.all([startInspircd(world), startFeedServer(world)]);
  const link = await world.link(lab.port);
  await server.setMode('churn');
  const configure = (step) => {
    const feeds = Object.fromEntries(
      range(1, 200 + (step % 2)).map((n) => [`Feed${n}`, { url: `${server.url}/${n}` }]),
    );
    world.config({
      ...lab.settings,
      port: link.port,
      pace: 0,
      defaults: { period: '20ms', new: 'none' },
      feeds: { '#news': feeds },
    });
  };
  configure(0);
  const bot = world.start(['--log-level', 'warn'], { nodeArgs: [...WITH_PROBE, '--expose-gc'] });
  const samples = [];
  for (const step of range(1, 20)) {
    while ((await server.requests()) < step * 10_000) await pause(200);
    samples.push({ ...(await probe(bot)), ...memoryOf(bot.child.pid), handles: handlesOf(bot.child.pid) });
    configure(step);
    link.cut();
  }
  const series = { pss: 'PSS in MiB', heap: 'Live heap in MiB', handles: 'File handles', timers: 'Timers' };
  for (const [key, name] of Object.entries(series)) {
    const [early, late] = [samples.slice(3, 8), samples.slice(-5)].map((part) =>
      median(part.map((sample) => sample[key])),
    );
    report(
      `${name}, near poll 60,000 and near 180,000`,
      `${early.toFixed(0)} → ${late.toFixed(0)}`,
      '',
      verdict(late <= early * 1.1 + 2, 'flat'),
    );
  }
  report('Connections made', link.connections, '');
}
