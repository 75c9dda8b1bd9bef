import { Alerts } from '../../src/alerts/alerts.js';
import { feedNamed } from '../../src/config/config.js';
import { Delivery } from '../../src/deliver/delivery.js';
import { Recorder } from '../../src/deliver/recorder.js';
import { Pauses } from '../../src/deliver/pauses.js';
import { laneSettings } from '../../src/deliver/timing.js';
import { Secrets } from '../../src/runtime/secrets.js';
import { Store } from '../../src/store/store.js';
import { plainMessage, textOf } from '../../src/text/message.js';
import { SECOND } from '../../src/text/units.js';
import { DrivenClock } from './clock.js';
import { configFrom, memoryLog } from './test.js';

export const rethrow = (error) => {
  throw error;
};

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
  const parts = {
    clock,
    log,
    store,
    config: () => config,
    secrets: new Secrets(),
    onError: rethrow,
    pauses: new Pauses({ store, clock, onError: rethrow }),
  };
  const alerts = new Alerts(parts);
  const delivery = new Delivery({
    ...parts,
    alerts,
    recorder: new Recorder({ ...parts, alerts, onPosted: () => undefined }),
  });
  const rig = { ...parts, alerts, delivery, sent: [], timeline: [], tries: [], refuses: () => false };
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
    for (const title of texts) {
      const content = {
        kind: 'post',
        message: plainMessage(title),
        post: { feed: name, title, url: '', topics: [] },
      };
      store.outbox.add(
        { ...feed.place, ...laneSettings(feed) },
        { feed: store.feeds.idOf(feed), tag: '', queuedAt: clock.now(), ...content },
      );
    }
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
