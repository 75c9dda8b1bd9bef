import { type Config, type Target, targetKey } from '../config/config.js';
import { type Clock, Timer } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { SECOND } from '../text/units.js';
import { Feeds } from './feeds.js';
import { Folds } from './folds.js';
import { History } from './history.js';
import { Journal } from './journal.js';
import { JournalSearch } from './journal-search.js';
import { LargeWrites } from './large-writes.js';
import { LastStates } from './last-states.js';
import { LegacyPosts } from './legacy.js';
import { LinkMemory } from './link-memory.js';
import { LiveDatabase } from './live-database.js';
import { explainFault, type Opened, openForReading } from './open.js';
import { Outbox } from './outbox.js';
import { PluginValues } from './plugin-values.js';
import { Publications } from './publications.js';
import { Retention } from './retention.js';
import { Seen } from './seen.js';
import { isStorageFault, type Sql } from './sql.js';
import { Staged } from './staged.js';
import { StateTable } from './state.js';

const SAVE_DELAY = SECOND / 4;
const RETRY_DELAY = 5 * SECOND;

/** feedcrier.db. */
export class Store {
  readonly feeds: Feeds;
  readonly seen: Seen;
  readonly retention: Retention;
  readonly legacy: LegacyPosts;
  readonly outbox: Outbox;
  readonly folds: Folds;
  readonly lastStates: LastStates;
  readonly largeWrites: LargeWrites;
  readonly staged: Staged;
  readonly journal: Journal;
  readonly journalSearch: JournalSearch;
  readonly pluginValues: PluginValues;
  readonly history: History;
  readonly publications: Publications;
  readonly links: LinkMemory;
  /** Why the database cannot be written, while that lasts. */
  fault: string | undefined;
  /** Told once when a fault begins. */
  onFault: (explanation: string) => void = () => undefined;
  /** Told when the file was deleted or replaced, and has been written anew. */
  onRescued: (report: string) => void = () => undefined;
  private readonly sql: Sql;
  private readonly tables = new Map<string, StateTable<unknown>>();
  private readonly saveTimer: Timer;

  private constructor(
    private readonly opened: Opened,
    private readonly clock: Clock,
    private readonly readOnly: boolean,
  ) {
    this.sql = opened.database;
    this.seen = new Seen(this.sql);
    this.feeds = new Feeds(this.sql, readOnly);
    this.retention = new Retention(this.sql, this.feeds, (kind, key) => this.tables.get(kind)?.evict(key));
    this.legacy = new LegacyPosts(this.sql);
    this.outbox = new Outbox(this.sql);
    this.folds = new Folds(this.sql);
    this.lastStates = new LastStates(this.sql);
    this.largeWrites = new LargeWrites(this.sql, { clock, noted: (error) => this.noted(error) });
    this.staged = new Staged(this.sql);
    this.journal = new Journal(this.sql);
    this.journalSearch = new JournalSearch(this.sql);
    this.pluginValues = new PluginValues(this.sql);
    this.history = new History(this.sql);
    this.publications = new Publications(this.sql);
    this.links = new LinkMemory(this.sql, clock, readOnly);
    this.saveTimer = new Timer(clock);
  }

  static open(folder: string, clock: Clock, log: Log): Store {
    const live = LiveDatabase.open(folder);
    const store = new Store(live, clock, false);
    live.knownFeeds = () => store.feeds.all();
    live.onRescued = (report) => {
      for (const table of store.tables.values()) table.saveAllAgain();
      store.onRescued(report);
    };
    return store.withLegacy(folder, log);
  }

  /** Changes to state tables stay in memory, and nothing else may be written. */
  static openReadOnly(folder: string, clock: Clock, log: Log): Store {
    const store = new Store(openForReading(folder), clock, true);
    return store.sql.isInMemory ? store.withLegacy(folder, log) : store;
  }

  private withLegacy(folder: string, log: Log): Store {
    try {
      this.legacy.importOnce(folder, log);
      return this;
    } catch (error) {
      this.close();
      throw isStorageFault(error) ? new UserError(explainFault(error)) : error;
    }
  }

  get isOpen(): boolean {
    return this.sql.isOpen;
  }

  /** Call with each new config, before its feeds are used. */
  identifyFeeds(config: Config): void {
    // A renamed feed is found by what its last poll noted.
    if (!this.readOnly) this.save();
    this.watched(() => this.feeds.identify(config));
  }

  state<Value>(kind: string): StateTable<Value> {
    const table = this.tables.get(kind) ?? new StateTable(this.sql, kind, () => this.saveSoon(SAVE_DELAY));
    this.tables.set(kind, table);
    return table as StateTable<Value>;
  }

  transaction<Result>(work: () => Result): Result {
    return this.watched(() => this.sql.transaction(work));
  }

  durably<Result>(work: () => Result): Result {
    return this.watched(() => this.sql.durably(work));
  }

  /** Whether so many items wait for a channel, counting the entries that wait for a stage. */
  isFull(target: Target, limit: number): boolean {
    const staged = this.staged.feeds().filter((feed) => targetKey(feed) === targetKey(target));
    return staged.reduce((sum, { count }) => sum + count, this.outbox.countIn(target)) >= limit;
  }

  /** Notices a file that was deleted or replaced, as each write does. */
  checkFile(): void {
    this.transaction(() => undefined);
  }

  /** Writes the state tables now, and says whether that worked. */
  save(): boolean {
    this.saveTimer.clear();
    try {
      this.watched(() => this.sql.guard(() => this.tables.forEach((table) => table.save())));
      return true;
    } catch (error) {
      if (!(error instanceof StorageError)) throw error;
      return false;
    }
  }

  /** If an error came from SQLite, reports it as a fault and gives a StorageError in its place. */
  noted(error: unknown): unknown {
    if (!isStorageFault(error)) return error;
    const isNew = this.fault === undefined;
    this.fault = explainFault(error);
    this.saveTimer.set(RETRY_DELAY, () => this.checkRecovery());
    if (isNew) this.onFault(this.fault);
    return new StorageError(this.fault);
  }

  close(): void {
    if (!this.readOnly) this.save();
    this.saveTimer.clear();
    this.opened.close();
  }

  private saveSoon(delay: number): void {
    if (!this.readOnly && !this.saveTimer.isSet && this.sql.isOpen)
      this.saveTimer.set(delay, () => this.save());
  }

  private watched<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw this.noted(error);
    }
  }

  /** A fault is over when a write of some size works again. */
  private checkRecovery(): void {
    const probe = this.state<string>('probe');
    probe.set('room', `${this.clock.now()}`.repeat(10_000));
    const recovered = this.save();
    probe.set('room', undefined);
    if (recovered) this.fault = undefined;
  }
}

/** A write failed and was undone. The store has told `onFault` already. */
export class StorageError extends UserError {}
