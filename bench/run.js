// npm run bench [-- NAME ...]. Needs Linux, the IRC servers of the tests, limnoria and python3-feedparser.
import { cpus, totalmem } from 'node:os';
import { findProgram } from '../test/support/irc-lab.js';
import { World } from '../test/support/world.js';
import { blocks } from './blocks.js';
import { chaos, chaosFolded } from './chaos.js';
import { growth, words } from './growth.js';
import { pluginReloads, pluginsAtRest } from './plugins.js';
import { atRest, realWeb, tenThousand, thousand } from './polling.js';
import { largeFeeds, soak, webhook } from './service.js';
import { simulation, simulationFinds } from './simulation.js';
import { commands, journalSize, largeDatabase, oldDatabase } from './storage.js';

const BENCHMARKS = {
  thousand,
  realWeb,
  tenThousand,
  atRest,
  largeDatabase,
  commands,
  oldDatabase,
  journalSize,
  largeFeeds,
  growth,
  blocks,
  words,
  webhook,
  pluginReloads,
  pluginsAtRest,
  soak,
  chaos,
  chaosFolded,
  simulation,
  simulationFinds,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
if (!names.every((name) => name in BENCHMARKS)) {
  console.error(`The benchmarks are: ${Object.keys(BENCHMARKS).join(', ')}`);
  process.exit(2);
}
if (!['inspircd', 'ngircd', 'ircd-hybrid', 'znc', 'supybot'].every(findProgram)) {
  console.error('First: sudo scripts/install-irc-servers.sh && sudo apt install limnoria python3-feedparser');
  process.exit(1);
}

console.log(
  `Node.js ${process.version}, ${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`,
);
for (const name of names) {
  const worlds = [];
  const newWorld = () => worlds[worlds.push(new World()) - 1];
  console.log(`\n${name}`);
  try {
    await BENCHMARKS[name](newWorld(), newWorld);
  } finally {
    for (const world of worlds) await world.close();
  }
}
