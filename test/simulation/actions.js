import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { examine } from '../../dist/cli/preview-findings.js';
import { DAY, HOUR, MINUTE, SECOND } from '../../dist/text/units.js';
import { range } from '../support/documents.js';
import { pluginDrops } from './bot.js';
import { checkpoint } from './checkpoint.js';
import { labelIn } from './model.js';

const isList = ({ kind }) => kind === 'list';

/** An action on a random feed of those that fit. It gives the feed's name, for the report. */
const onFeed = (fits, act) => async (world) => {
  const feed = world.random.pick(world.present.filter(fits));
  if (feed) await act(feed, world);
  return feed?.name;
};

const edit = (fits, change) =>
  onFeed(fits, async (feed, world) => {
    change(feed, world);
    await world.reload();
  });

/** Sends the bodies at once, in this order. */
function sendAll(feed, world, bodies) {
  const send = (body) =>
    world.bot.core.webhooks.receive([world.configured(feed)], { bytes: Buffer.from(body) });
  return world.until(Promise.all(bodies.map(send)));
}

async function sendTexts(feed, world) {
  const events = range(1, world.random.between(1, 4)).map(() => ({
    label: `Event ${world.sources.nextNumber()}`,
    lineCount: world.random.pick([1, 1, 3]),
  }));
  world.expect(feed, events);
  await sendAll(
    feed,
    world,
    events.map(({ label, lineCount }) =>
      range(1, lineCount)
        .map((n) => `${label}, line ${n}`)
        .join('\n'),
    ),
  );
}

/** Two Alertmanagers of one cluster may both report the end of an alert. */
async function sendAlert(feed, world) {
  const alertname = `Alert ${world.sources.nextNumber()}`;
  const group = (status) =>
    JSON.stringify({ groupKey: alertname, alerts: [{ status, labels: { alertname } }] });
  world.expect(feed, [{ label: `FIRING ${alertname}` }, { label: `RESOLVED ${alertname}` }]);
  await sendAll(feed, world, ['firing', 'resolved', 'resolved'].map(group));
}

async function preview(feed, world) {
  const { bot, hasPlugin } = world;
  await world.clock.advance(0);
  const { requestedAt } = feed;
  const parts = {
    ...bot.parts,
    reader: bot.readerWith(async () => {}),
    screen: async (each) => bot.screen(each, () => false),
  };
  const isRepeat = world.isRepeatFor(feed);
  const expected = feed.model
    .entriesOf(feed, world.documentOf(feed).read, isRepeat)
    .filter(
      ({ fate, label, number, isUpdate }) =>
        !fate && !(hasPlugin && pluginDrops(feed.uid, label)) && (isUpdate || !isRepeat(number)),
    );
  const { entries, errors } = await examine(world.configured(feed), parts);
  feed.requestedAt = requestedAt;
  assert.deepEqual(
    [errors, entries.flatMap(({ title, isPosted }) => (isPosted ? labelIn(title) : []))],
    [[], expected.map(({ label }) => label)],
    `preview of ${feed.name} marks other entries than the bot is to post`,
  );
}

async function restart(world, isCrash) {
  await world.clock.advance(world.random.between(0, 4 * SECOND));
  if (isCrash) {
    world.server.noteCrash();
    world.bot.crash();
  } else await world.until(world.bot.stop());
  await world.clock.advance(world.random.pick([0, MINUTE, 2 * HOUR]));
  if (world.random.chance(0.3)) world.random.pick(world.feeds).renames++;
  await world.start();
}

function stepClock(world) {
  const by = world.random.pick([3 * HOUR, 11 * HOUR, 2 * DAY, -2 * HOUR]);
  world.wasAheadUntil = Math.max(world.wasAheadUntil, world.clock.now());
  world.clock.step(by);
  if (by < 0) world.lastCheckpoint = undefined;
  // The bot's upkeep does this twice a minute.
  world.bot.core.delivery.healStalls();
  return by / HOUR;
}

/** Before the first restart, all pages are still in the write-ahead log, and so can be saved. */
async function overwriteDatabase(world) {
  if (world.starts > 1 || world.wasOverwritten) return;
  world.wasOverwritten = true;
  await world.clock.advance(0);
  writeFileSync(join(world.folder, 'feedcrier.db'), 'rubbish'.repeat(999));
  world.bot.store.checkFile();
}

/** Each with its weight. */
export const ACTIONS = {
  publish: [
    12,
    onFeed(isList, ({ list }, { sources, random }) => sources.publish(list, random.between(1, 5))),
  ],
  revise: [
    4,
    onFeed(isList, ({ list }, { sources, random }) => sources.revise(random.pick(list.stories.slice(0, 4)))),
  ],
  'correct a link': [
    3,
    onFeed(
      ({ correctsLinks, list }) => correctsLinks && list.hasIds,
      ({ list }, { sources, random }) => sources.correctLink(random.pick(list.stories)),
    ),
  ],
  'cut the list short': [1, onFeed(isList, ({ list }, { random }) => (list.shown = random.pick([2, 5, 12])))],
  'change a value': [
    3,
    onFeed(
      ({ kind }) => kind === 'watch',
      (feed, { sources }) => (feed.value = sources.nextNumber()),
    ),
  ],
  'send texts': [4, onFeed(({ kind }) => kind === 'text', sendTexts)],
  'send an alert': [3, onFeed(({ kind }) => kind === 'alertmanager', sendAlert)],
  say: [
    1,
    ({ bot, sources, said, config }) => {
      said.push(`Said ${sources.nextNumber()}`);
      bot.core.intake.say(config.places.get('terminal #a'), said.slice(-1));
    },
  ],
  read: [
    8,
    onFeed(
      ({ isPolled }) => isPolled,
      (feed, world) => void world.bot.core.poller.poll([world.configured(feed)], { force: true }),
    ),
  ],
  preview: [3, onFeed(isList, preview)],

  'edit the posting': [3, edit(Boolean, (feed, { random }) => feed.editPosting(random))],
  'edit the filter': [2, edit(isList, (feed) => (feed.hasBlacklist = !feed.hasBlacklist))],
  'edit the rewrites': [3, edit(isList, (feed, { random }) => feed.editRewrites(random))],
  rename: [2, edit(Boolean, (feed) => feed.renames++)],
  'move to another URL': [1, edit(isList, (feed) => feed.moves++)],
  'follow another list': [
    2,
    edit(isList, (feed, { sources, random }) => {
      feed[random.pick(['moves', 'queries'])]++;
      feed.list = { ...sources.newList(random.between(0, 9)), carriesWire: feed.list.carriesWire };
    }),
  ],
  add: [1, (world) => (world.addFeed(), world.reload())],
  remove: [1, edit(Boolean, (feed) => (feed.isRemoved = true))],

  pause: [
    1,
    onFeed(Boolean, (feed, world) => {
      feed.wasPaused = true;
      world.bot.core.pauses.pause(world.configured(feed));
    }),
  ],
  flush: [
    1,
    onFeed(Boolean, (feed, world) => {
      const { store, core } = world.bot;
      store.outbox.flush(store.feeds.idOf(world.configured(feed)));
      core.delivery.rescan();
    }),
  ],
  drop: [
    0.5,
    onFeed(Boolean, (feed, world) => {
      const { store, core } = world.bot;
      for (const entry of feed.model.entries) entry.mayBeDropped = true;
      feed.wasDropped = true;
      core.recorder.drop(store.feeds.idOf(world.configured(feed)), 'an operator');
    }),
  ],
  talk: [2, ({ bot, random }) => bot.events.heard(random.pick(['#a', '#b']))],
  refuse: [
    2,
    ({ server, random }) =>
      void server.refusals.set(random.pick(['#a', '#b']), random.pick(['closed', 'refused', undefined])),
  ],
  'break the plugin': [
    2,
    (world) => {
      const every = world.random.pick([1, 3]);
      world.failingLabels = (label) => Number(label.split(' ').at(-1)) % every === 0;
    },
  ],
  restart: [1, (world) => restart(world, false)],
  crash: [2, (world) => restart(world, true)],
  'overwrite the database': [0.5, overwriteDatabase],
  'step the clock': [2, stepClock],
  wait: [
    8,
    ({ clock, random }) => clock.advance(random.pick([SECOND / 5, SECOND, 5 * SECOND, MINUTE, 70 * MINUTE])),
  ],
  checkpoint: [4, checkpoint],
};
