import { type Config, type Feed, qualifiedName, sourceOf, type Target, targetKey } from '../config/config.js';
import { keyOf } from '../runtime/hash.js';
import { findRenames, type RenameCandidate } from './renames.js';
import type { Sql } from './sql.js';

/** A feed as the database knows it, whether or not the config still names it. */
export interface KnownFeed extends Target {
  id: number;
  name: string;
}

export interface FeedRow extends KnownFeed {
  /** A hash of what it reads. Null until the feed has been in the config since format 1. */
  source: number | null;
}

/** The `source` of a speaker: `say` or a plugin, whose lines wait under a name as a feed's do. */
const NO_SOURCE = -1;
/** The id of a feed that stands in no config, such as a URL that is only previewed. No row has it. */
const UNKNOWN = 0;

const FEEDS = `SELECT id, destination, channel, name, source,
    value ->> 'fingerprint' AS fingerprint, value -> 'digests' AS digests
  FROM feed LEFT JOIN state ON kind = 'feed' AND key = CAST(id AS TEXT) ORDER BY removed_at DESC NULLS FIRST, id DESC`;

/** Gives each feed its id. All that is stored of a feed goes by that id, so a rename changes one row. */
export class Feeds {
  private readonly ids = new WeakMap<Feed, number>();
  private configured = new Map<number, Feed>();
  private rows = new Map<number, FeedRow>();
  private removed = new Map<string, KnownFeed[]>();
  private lastUnsavedId = UNKNOWN;

  constructor(
    private readonly sql: Sql,
    private readonly isReadOnly: boolean,
  ) {
    this.load();
  }

  /** All feeds, from memory, so that they outlast the loss of the file. */
  all(): FeedRow[] {
    return [...this.rows.values()];
  }

  /** Call with each new config. A feed that reads the same source in the same place keeps its id, whatever its name. */
  identify({ feeds }: Config): void {
    const known = this.sql.transaction(() => this.sql.rows<RenameCandidate>(FEEDS));
    const byName = new Map(known.map((each) => [qualifiedName(each, each.name), each]));
    const renames = findRenames(feeds, byName);
    const ownRow = (feed: Feed): RenameCandidate | undefined =>
      byName.get(qualifiedName(feed.place, feed.name));
    const passedOn = new Set(renames.values());
    const rows = feeds.map((feed) => {
      const own = ownRow(feed);
      return [feed, renames.get(feed) ?? (own && !passedOn.has(own) ? own : undefined)] as const;
    });
    const configured = this.isReadOnly
      ? rows.map(([feed, row]) => [row?.id ?? --this.lastUnsavedId, feed] as const)
      : this.sql.durably(() => {
          // In two steps, since two feeds may have swapped names.
          for (const { id } of passedOn)
            this.sql.run('UPDATE feed SET name = char(10) || id WHERE id = ?', id);
          return rows.map(([feed, row]) => [this.save(feed, row), feed] as const);
        });
    this.load();
    this.configured = new Map(configured);
    for (const [id, feed] of configured) this.ids.set(feed, id);
    this.removed = new Map();
    for (const row of known.filter(({ id, source }) => source !== NO_SOURCE && !this.configured.has(id)))
      if (!this.removed.get(targetKey(row))?.push(row)) this.removed.set(targetKey(row), [row]);
  }

  /** In place of `identify`, for a process that is told of one feed alone. */
  assume(feed: Feed, id: number, removed: KnownFeed[]): void {
    this.ids.set(feed, id);
    this.removed.set(targetKey(feed.place), removed);
  }

  /** Also for a feed of an earlier config, with which a poll or a webhook may have begun. */
  idOf(feed: Feed): number {
    return this.ids.get(feed) ?? UNKNOWN;
  }

  /** The feed's settings as they are now, unless it has been removed. */
  current(id: number | null): Feed | undefined {
    return id === null ? undefined : this.configured.get(id);
  }

  /** Under its present name. */
  known(id: number): KnownFeed {
    const row = this.rows.get(id);
    if (!row) throw new Error(`no feed has the id ${id}`);
    return row;
  }

  /** The feeds of a place that have left the config, the latest first. */
  removedFrom(target: Target): KnownFeed[] {
    return this.removed.get(targetKey(target)) ?? [];
  }

  speakerId(target: Target, name: string): number {
    const { destination, channel } = target;
    const query = 'SELECT id FROM feed WHERE destination = ? AND channel = ? AND name = ?';
    const id = this.sql.value<number>(query, destination, channel, name) ?? this.add(target, name, NO_SOURCE);
    this.rows.set(id, { id, destination, channel, name, source: NO_SOURCE });
    return id;
  }

  private load(): void {
    const rows = this.sql.rows<FeedRow>('SELECT id, destination, channel, name, source FROM feed');
    this.rows = new Map(rows.map((row) => [row.id, row]));
  }

  private save(feed: Feed, row: RenameCandidate | undefined): number {
    const source = keyOf(sourceOf(feed));
    if (!row) return this.add(feed.place, feed.name, source);
    if (row.name !== feed.name || row.source !== source)
      this.sql.run(
        'UPDATE feed SET name = ?, source = ?, removed_at = NULL WHERE id = ?',
        feed.name,
        source,
        row.id,
      );
    return row.id;
  }

  private add({ destination, channel }: Target, name: string, source: number): number {
    const insert = 'INSERT INTO feed (destination, channel, name, source) VALUES (?, ?, ?, ?)';
    return Number(this.sql.run(insert, destination, channel, name, source).lastInsertRowid);
  }
}
