import type { EntryContent } from '../pipeline/entry.js';
import type { KnownFeed } from './feeds.js';
import type { LaneSettings } from './outbox.js';
import type { Look } from './post.js';
import type { Sql } from './sql.js';

/** The settings by which a feed's entries become posts. */
export interface PostingSettings {
  look: Look;
  lane: LaneSettings;
  /** How long a batch may wait for the shortener. Unset: its links stay long. */
  shorteningTime?: number;
}

/** A new entry on its way through the stages. */
export interface StagedEntry {
  /** Its id in the journal. */
  id: number;
  content: EntryContent;
  /** As they were when it came, in case its feed is removed meanwhile. Unset if format 3 stored it. */
  settings?: PostingSettings;
  /** With `dedup: channel`, the hashes under which another feed may have had its link. */
  links?: number[];
  /** The plugins that have seen it, and need not see it again. */
  passed: string[];
  /** Set once the shortener has had its try. */
  shortUrl?: string;
}

export interface StagedFeed extends KnownFeed {
  count: number;
  oldest: number;
}

/** The new entries that wait for a stage. */
export class Staged {
  constructor(private readonly sql: Sql) {}

  add(feedId: number, { id, ...body }: StagedEntry, now: number): void {
    this.sql.run('INSERT INTO staged VALUES (?, ?, ?, ?)', id, feedId, now, JSON.stringify(body));
  }

  /** A feed's first entries whose ids are above one and at most another, in the order of their arrival. */
  between(feedId: number, after: number, upTo: number, limit: number): StagedEntry[] {
    const query =
      'SELECT entry, body FROM staged WHERE feed = ? AND entry > ? AND entry <= ? ORDER BY entry LIMIT ?';
    return this.sql
      .rows<{ entry: number; body: string }>(query, feedId, after, upTo, limit)
      .map(({ entry, body }) => ({ ...(JSON.parse(body) as Omit<StagedEntry, 'id'>), id: entry }));
  }

  hasAny(feedId: number): boolean {
    return this.sql.value('SELECT 1 FROM staged WHERE feed = ? LIMIT 1', feedId) !== undefined;
  }

  update({ id, ...body }: StagedEntry): void {
    this.sql.run('UPDATE staged SET body = ? WHERE entry = ?', JSON.stringify(body), id);
  }

  /** Says whether it was still there. */
  remove(entry: number): boolean {
    return this.sql.run('DELETE FROM staged WHERE entry = ?', entry).changes > 0;
  }

  /** Removes a feed's first entries, and gives their ids. */
  removeFirst(feedId: number, limit: number): number[] {
    const remove =
      'DELETE FROM staged WHERE entry IN (SELECT entry FROM staged WHERE feed = ? LIMIT ?) RETURNING entry';
    return this.sql.rows<{ entry: number }>(remove, feedId, limit).map(({ entry }) => entry);
  }

  feeds(): StagedFeed[] {
    return this.sql.rows(`SELECT feed.id, destination, channel, name, count, queued_at AS oldest
      FROM (SELECT feed, count(*) AS count, min(entry) AS first FROM staged GROUP BY feed) AS waiting
      CROSS JOIN feed ON feed.id = waiting.feed CROSS JOIN staged ON entry = first`);
  }
}
