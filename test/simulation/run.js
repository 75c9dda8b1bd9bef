import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
// The bot loads these when it first needs them, which takes real time, and so would make a seed's first run differ.
import '../../dist/parse/hooks/index.js';
import '../../dist/parse/jmespath.js';
import '../../dist/parse/watch/index.js';
import { DAY } from '../../dist/text/units.js';
import { ACTIONS } from './actions.js';
import { checkpoint } from './checkpoint.js';
import { checkChannels, journalOf } from './checks.js';
import { SimulatedWorld } from './world.js';

const STEPS = 60;
const DECK = Object.entries(ACTIONS).flatMap(([name, [weight]]) => Array(2 * weight).fill(name));
/** Each post waits for the disk, which is not what is tried here. */
const FOLDER = existsSync('/dev/shm') ? '/dev/shm' : tmpdir();

async function play(world) {
  await world.start();
  for (let step = 0; step < STEPS; step++) {
    const name = world.random.pick(DECK);
    const index = world.steps.push(`${new Date(world.clock.now()).toISOString().slice(8, 23)} ${name}`) - 1;
    world.steps[index] += ` ${(await ACTIONS[name][1](world)) ?? ''}`;
  }
  // Some days more, so that what the last reads bring has its digest too.
  for (const _day of [1, 2, 3]) {
    await checkpoint(world);
    world.clock.step(DAY);
    world.bot.core.delivery.healStalls();
    for (const feed of world.present.filter(({ isPolled }) => isPolled))
      await world.until(world.bot.core.poller.poll([world.configured(feed)]));
  }
  await checkpoint(world);
  const rows = journalOf(world);
  await checkChannels(world, rows);
  return rows;
}

/** Plays one seed, and gives the fate of each entry. If a check fails, it throws an error that tells the whole story. */
export async function simulate(seed) {
  const world = new SimulatedWorld(seed, FOLDER);
  const { random } = Math;
  // The bot's own jitter follows the seed too.
  Math.random = () => world.random.next();
  try {
    const rows = await play(world);
    assert.deepEqual(world.errors, []);
    return rows.map(({ fate }) => fate);
  } catch (error) {
    const feeds = world.feeds.map(
      (feed) => `${feed.channel} ${feed.name} ${JSON.stringify(feed.settings())}`,
    );
    const story = [...feeds, ...world.steps, ...world.errors.map(({ stack }) => stack)].join('\n');
    throw new Error(`Seed ${seed}: ${error.message}\n${story}`, { cause: error });
  } finally {
    Math.random = random;
    world.close();
  }
}
