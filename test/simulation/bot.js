import { Core } from '../../dist/core.js';
import { FeedReader } from '../../dist/read/feed-reader.js';
import { runJob } from '../../dist/read/job.js';
import { sleep } from '../../dist/runtime/clock.js';
import { UserError } from '../../dist/runtime/errors.js';
import { Secrets } from '../../dist/runtime/secrets.js';
import { Store } from '../../dist/store/store.js';
import { SECOND } from '../../dist/text/units.js';
import { labelIn } from './model.js';

const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

/** The plugin drops some stories, and only in some feeds. */
export const pluginDrops = (uid, label) => uid % 2 === 1 && Number(label.split(' ').at(-1)) % 7 === 3;

/** One life of the bot: the real core on a real database, with the network, the threads and the server made up. */
export class SimulatedBot {
  isAlive = true;

  constructor(world) {
    const { clock: worldClock, folder, random } = world;
    // The timers of a process end with it.
    const clock = {
      now: () => worldClock.now(),
      steady: () => worldClock.steady(),
      after: (delay, action) => worldClock.after(delay, () => this.isAlive && action()),
    };
    const wait = (longest) => sleep(clock, random.between(0, longest));
    this.world = world;
    this.clock = clock;
    this.store = Store.open(folder, clock, SILENT);
    this.config = world.config;
    this.parts = {
      clock,
      config: () => this.config,
      log: SILENT,
      secrets: new Secrets(),
      store: this.store,
      onError: (error) => this.isAlive && world.errors.push(error),
    };
    this.core = new Core({
      ...this.parts,
      reader: this.readerWith(wait),
      shortener: { shorten: (_template, url) => wait(SECOND).then(() => `${url}#short`) },
      screen: (screening) => wait(300).then(() => this.screen(screening, world.failingLabels)),
      onPosted() {},
    });
    const { intake } = this.core;
    const admit = intake.admit.bind(intake);
    intake.admit = (arrival) => {
      if (arrival.kind === 'poll') world.noteRead(arrival);
      return admit(arrival);
    };
  }

  readerWith(wait) {
    const fetch = async ({ feed, knownVersion }) => {
      const { text, read } = this.world.documentOf(feed);
      await wait(2 * SECOND);
      const info = { digest: text, read };
      return text === knownVersion ? { info } : { info, document: { bytes: Buffer.from(text) } };
    };
    const run = (job) => wait(200).then(() => runJob(job));
    return new FeedReader({ ...this.parts, fetcher: { fetch }, workers: { run } });
  }

  screen({ feed, content, keep }, failingLabels) {
    const label = labelIn(content.title);
    const uid = this.world.feedNamed(feed).uid;
    if (failingLabels(label)) {
      this.world.overtakable.add(`${uid} ${label}`);
      throw new UserError('out of order');
    }
    return this.store.transaction(() => keep(pluginDrops(uid, label) ? undefined : content));
  }

  apply(config) {
    this.store.identifyFeeds(config);
    this.config = config;
    const create = (events) => {
      this.events = events;
      return this.world.server.destinationFor(this.clock);
    };
    return this.core.apply([{ id: 'terminal', signature: '', create }], false);
  }

  async stop() {
    this.core.stopReading();
    await this.core.delivery.stop('');
    this.isAlive = false;
    this.store.close();
  }

  /** As `kill -9`: nothing more is saved. */
  crash() {
    this.isAlive = false;
    this.core.stopReading();
    this.store.opened.close();
  }
}
