const POSTING = {
  burst: [undefined, undefined, 1, 2, 4],
  digest: [undefined, undefined, undefined, '09:00'],
  max_wait: [undefined, '1h', '2h'],
  priority: [undefined, 'urgent', 'low'],
  shorten: [false, false, true],
};

const NEVER_MATCHING = { sub: { url: { pattern: 'never' } } };
const REWRITES = [
  {},
  { sub: { url: { pattern: '\\?ref=rss$' } } },
  { sub: { url: { pattern: '/(\\d+)', repl: '/print/\\1' } } },
  NEVER_MATCHING,
  { sub: { title: { pattern: '^News: ' } } },
  { format: { str: { url: '{url}&via=irc', title: '{title} ({feed.name})' } } },
];

/** One feed as its operator thinks of it, whatever it is called and wherever it reads. */
export class SimulatedFeed {
  renames = 0;
  moves = 0;
  queries = 0;
  rewrites = {};
  isRemoved = false;

  constructor(uid, random, sources) {
    this.uid = uid;
    this.kind = random.pick(['list', 'list', 'list', 'list', 'text', 'alertmanager', 'watch']);
    this.channel = random.pick(['#a', '#a', '#b']);
    this.posting = Object.fromEntries(
      Object.entries(POSTING).map(([key, values]) => [key, random.pick(values)]),
    );
    if (this.kind === 'watch') this.value = sources.nextNumber();
    if (this.kind !== 'list') return;
    this.list = sources.newList(random.between(0, 7), random.chance(0.6));
    this.new = random.pick([0, 3, 3, 99]);
    this.dedup = this.list.carriesWire && random.chance(0.7);
    this.updates = random.chance(0.4);
    this.hasTopic = random.chance(0.3);
    this.hasBlacklist = random.chance(0.4);
    this.isScheduled = random.chance(0.08);
    this.queryIsIn = random.pick(['body', 'parser']);
    this.correctsLinks = !this.list.carriesWire && random.chance(0.3);
    this.editRewrites(random);
  }

  get name() {
    return `F${this.uid}x${this.renames}`;
  }

  get isPolled() {
    return this.kind === 'list' || this.kind === 'watch';
  }

  editPosting(random) {
    const key = random.pick(Object.keys(POSTING));
    this.posting[key] = random.pick(POSTING[key]);
  }

  /** `dedup` goes by the rewritten link, so feeds that share stories leave their links alone. */
  editRewrites(random) {
    const choices = REWRITES.filter(({ sub, format }) => !this.list.carriesWire || !(sub?.url ?? format));
    this.rewrites = this.correctsLinks ? NEVER_MATCHING : random.pick(choices);
  }

  /** As they stand in the config. */
  settings() {
    const { uid, kind, posting } = this;
    const url = `http://127.0.0.1/${uid}/${this.moves}`;
    if (kind === 'watch') return { url, watch: { jmespath: 'value' }, ...posting };
    if (kind !== 'list') return { hook: { path: `h${uid}`, secret: 'hook-secret', from: kind }, ...posting };
    const query = `q${this.queries}`;
    return {
      url,
      ...(this.queryIsIn === 'body'
        ? { jmespath: 'entries', body: query }
        : { jmespath: `entries || ${query}` }),
      new: this.new,
      dedup: this.dedup ? 'channel' : 'feed',
      updates: this.updates,
      schedule: this.isScheduled ? '09:00' : undefined,
      topic: this.hasTopic ? { [`T${uid}`]: 'Story' } : undefined,
      blacklist: this.hasBlacklist ? ['ad'] : undefined,
      ...this.rewrites,
      ...posting,
    };
  }
}

export const uidOf = (name) => Number(/^F(\d+)x/.exec(name)?.[1] ?? 0);
