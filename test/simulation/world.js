import { mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseConfig } from '../../dist/config/load/load.js';
import { Secrets } from '../../dist/runtime/secrets.js';
import { SECOND } from '../../dist/text/units.js';
import { DrivenClock } from '../support/clock.js';
import { range } from '../support/documents.js';
import { SimulatedBot } from './bot.js';
import { SimulatedFeed, uidOf } from './feeds.js';
import { FeedModel } from './model.js';
import { Random } from './random.js';
import { Server } from './server.js';
import { recordOf, Sources } from './sources.js';

/** All that outlasts a life of the bot: the publishers, the config, the database's folder, the server and the model. */
export class SimulatedWorld {
  clock = new DrivenClock(8);
  feeds = [];
  server = new Server(this);
  errors = [];
  /** What was done, for the report of a failure. */
  steps = [];
  /** As "UID LABEL", the entries that a plugin or a channel has failed on, so that later ones may go first. */
  overtakable = new Set();
  failingLabels = () => false;
  /** The words of `say`. */
  said = [];
  starts = 0;
  /** The latest time that the calendar showed before a step. */
  wasAheadUntil = 0;

  constructor(seed, parentFolder) {
    this.random = new Random(seed);
    this.folder = mkdtempSync(join(parentFolder, 'feedcrier-simulation-'));
    this.sources = new Sources(this.random);
    this.hasPlugin = this.random.chance(0.5);
    this.clock.step(this.random.between(0, 24 * 3600) * SECOND);
    for (const _feed of range(1, this.random.between(2, 5))) this.addFeed();
  }

  get present() {
    return this.feeds.filter(({ isRemoved }) => !isRemoved);
  }

  addFeed() {
    const feed = new SimulatedFeed(this.feeds.length + 1, this.random, this.sources);
    feed.model = new FeedModel();
    this.feeds.push(feed);
  }

  feedNamed(name) {
    return this.feeds[uidOf(name) - 1];
  }

  /** The feed as the running bot has it. */
  configured({ uid }) {
    return this.bot.config.feeds.find(({ name }) => uidOf(name) === uid);
  }

  async writeConfig() {
    const feeds = { '#a': {}, '#b': {} };
    for (const feed of this.present) feeds[feed.channel][feed.name] = feed.settings();
    const settings = {
      alerts_channel: '#alerts',
      http: { listen: 8080 },
      channels: { '#a': {}, '#b': {} },
      defaults: { timezone: 'UTC' },
      feeds,
    };
    const { config } = await parseConfig(JSON.stringify(settings), 'config.yaml', new Secrets());
    this.config = { ...config, plugins: this.hasPlugin ? [{ name: 'own', handlers: { entry: {} } }] : [] };
  }

  async reload() {
    await this.writeConfig();
    await this.bot.apply(this.config);
  }

  async start() {
    await this.writeConfig();
    this.bot = new SimulatedBot(this);
    this.starts++;
    await this.bot.apply(this.config);
  }

  /** Lets time pass until the work is done. */
  async until(work) {
    let outcome;
    work.then(
      (value) => (outcome = { value }),
      (error) => (outcome = { error }),
    );
    for (let waited = 0; !outcome; waited++) {
      if (waited > 600) throw new Error('some work never ended');
      await this.clock.advance(SECOND / 2);
    }
    if (outcome.error) throw outcome.error;
    return outcome.value;
  }

  /** What a request for a feed gets now, and the same in the model's terms. */
  documentOf({ name }) {
    const feed = this.feedNamed(name);
    feed.requestedAt = this.clock.now();
    if (feed.kind === 'watch')
      return { text: JSON.stringify({ value: `Value ${feed.value}` }), read: feed.value };
    const listing = this.sources.listing(feed.list);
    const { moves, queries, channel } = feed;
    const removed = () => this.feeds.filter((other) => other.isRemoved && other.channel === channel);
    const inherited = () => new Set(removed().flatMap(({ model }) => [...model.editions.keys()]));
    return {
      text: JSON.stringify({ entries: listing.map((story) => recordOf(story, feed.list.hasIds)) }),
      read: { listing, moves, queries, settings: JSON.stringify(feed.settings()), inherited },
    };
  }

  /** Whether `dedup` lets another feed's copy of a story stand for this feed's. */
  isRepeatFor(feed) {
    const query = `SELECT name FROM journal JOIN feed ON feed.id = journal.feed
      WHERE journal.channel = ? AND url = ? AND fate IN ('posted', 'folded', 'skipped', 'repeat') AND title NOT LIKE 'Updated%'`;
    return (number) =>
      feed.dedup &&
      this.bot.store.sql
        .rows(query, feed.channel, recordOf({ number }).link)
        .some(({ name }) => uidOf(name) !== feed.uid);
  }

  noteRead({ feed: { name }, pages: [{ info }] }) {
    const feed = this.feedNamed(name);
    const { model } = feed;
    this.expect(
      feed,
      feed.kind === 'watch'
        ? model.readValue(info.read)
        : model.read(feed, info.read, this.isRepeatFor(feed)),
    );
  }

  expect(feed, entries) {
    feed.model.entries.push(...entries);
    if (entries.length > 0)
      this.steps.push(`  ${feed.name} brings ${entries.map(({ label, fate = '' }) => `${label} ${fate}`)}`);
  }

  close() {
    if (this.bot?.isAlive) this.bot.crash();
    rmSync(this.folder, { recursive: true });
  }
}
