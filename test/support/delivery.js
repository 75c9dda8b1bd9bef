import { feedNamed } from '../../src/config/config.js';
import { laneSettings } from '../../src/deliver/timing.js';
import { eventOf } from '../../src/intake/decide.js';
import { Store } from '../../src/store/store.js';
import { textOf } from '../../src/text/message.js';
import { SECOND } from '../../src/text/units.js';
import { DrivenClock } from './clock.js';
import { coreOf } from './core.js';
import { configFrom, memoryLog } from './test.js';

const LEVELS = Object.fromEntries(
  ['urgent', 'high', 'normal', 'low'].map((priority) => [priority, { url: './x', priority }]),
);

/** The real queue on a real database, before a destination that takes a line every two seconds. */
export async function startDelivery(world, clock = new DrivenClock(), feeds = LEVELS) {
  let config;
  const log = memoryLog();
  const store = Store.open(world.folder, clock, log);
  const configure = async (next) => {
    config = await configFrom({
      alerts_channel: '#alerts',
      history: '30d',
      feeds: { '#a': next, '#b': next },
    });
    store.identifyFeeds(config);
  };
  await configure(feeds);
  const { core, ...parts } = coreOf({ clock, log, store, config: () => config });
  const { alerts, delivery, pauses, intake, recorder } = core;
  const rig = {
    ...parts,
    alerts,
    delivery,
    pauses,
    recorder,
    sent: [],
    timeline: [],
    tries: [],
    refuses: () => false,
  };
  let readyAt = 0;
  const send = async (channel, { message }) => {
    readyAt = clock.steady() + 2 * SECOND;
    rig.tries.push(clock.now());
    if (rig.refuses(channel)) return { status: 'retry', why: 'refused', reason: 'moderated' };
    if (channel === '#a') rig.lastSentAt = clock.steady();
    rig.timeline.push(`${new Date(clock.now()).toISOString().slice(5, 16)} ${textOf(message.spans)}`);
    rig.sent.push(textOf(message.spans));
    return { status: 'sent' };
  };
  const create = (events) => {
    rig.events = events;
    return { send, readyAt: () => readyAt, obstacle: () => undefined };
  };
  await delivery.apply([{ id: 'terminal', signature: '', create }]);
  rig.feed = (channel, name) => feedNamed(config, { destination: 'terminal', channel }, name);
  rig.queue = (channel, name, ...texts) => {
    const feed = rig.feed(channel, name);
    const entries = texts.map((title) => ({ title, url: '', line: [{ text: title }] }));
    const settings = { look: { mirror: true }, lane: laneSettings(feed) };
    intake.admit(eventOf(store.feeds.idOf(feed), settings, entries));
  };
  rig.reload = async (next) => {
    await configure(next);
    delivery.rescan();
  };
  rig.stop = async () => {
    await delivery.stop('');
    store.close();
  };
  return rig;
}
