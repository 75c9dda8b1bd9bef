import type { Target } from '../config/config.js';
import type { Sql } from './sql.js';

/** What became of an entry in a channel. These names are public. */
export type Fate = 'waiting' | 'posted' | 'folded' | 'repeat' | 'filtered' | 'skipped' | 'dropped';

/** A fate other than waiting, with the rule, the plugin or the post that caused it. */
export interface Outcome {
  fate: Exclude<Fate, 'waiting'>;
  reason: string;
}

/**
 * An entry's part in `dedup: channel`. It `counts` if other feeds' copies yield to it, and it `yields` if it also
 * yields to theirs. Unset: its link does not identify it, or it is a notification.
 */
export type DedupRole = 'counts' | 'yields';

export interface JournalRow {
  fate: Fate;
  reason: string;
  title: string;
  url: string;
  /** The hash of its link. */
  link?: number;
  /** A second hash to find it by: of its link before a rewrite, or for a filtered entry, of its id and title. */
  alias?: number;
  /** For an entry that the pipeline dropped, the hash of its link and title. */
  listing?: number;
  dedup?: DedupRole;
}

export interface FilteredRow {
  id: number;
  reason: string;
  link: number;
  alias: number | null;
  listing: number;
}

/** An earlier entry of the channel with the same link. */
export interface EarlierCopy {
  feedName: string;
  fate: Fate;
  at: number;
}

/** One row for each new entry, from the moment that it is admitted. Its id is the entry's id everywhere. */
export class Journal {
  constructor(private readonly sql: Sql) {}

  add(
    feedId: number,
    { fate, reason, title, url, link, alias, listing, dedup }: JournalRow,
    at: number,
  ): number {
    const insert = `INSERT INTO journal (feed, destination, channel, fate, reason, title, url, at, link, alias, listing, dedup)
      SELECT id, destination, channel, ?, ?, ?, ?, ?, ?, ?, ?, ? FROM feed WHERE id = ?`;
    const values = [fate, reason, title, url, at, link, alias, listing, dedup, feedId];
    return Number(
      this.sql.run(
        insert,
        values.map((value) => value ?? null),
      ).lastInsertRowid,
    );
  }

  remove(entry: number): void {
    this.sql.run('DELETE FROM journal WHERE id = ?', entry);
  }

  /** The entries of a feed that the pipeline has dropped, and that have one of these hashes. */
  filteredAmong(feedId: number, links: number[], aliases: number[]): FilteredRow[] {
    const by = (column: string, hashes: number[]): FilteredRow[] => {
      const query = `SELECT journal.id, reason, link, alias, listing FROM json_each(?) AS asked
        CROSS JOIN journal INDEXED BY journal_by_${column} ON ${column} = asked.value WHERE feed = ? AND listing NOT NULL`;
      return hashes.length > 0 ? this.sql.rows(query, JSON.stringify([...new Set(hashes)]), feedId) : [];
    };
    return [...by('link', links), ...by('alias', aliases)];
  }

  /** For an entry that goes into no history. */
  settle(entry: number, { fate, reason }: Outcome, at: number): void {
    this.sql.run('UPDATE journal SET fate = ?, reason = ?, at = ? WHERE id = ?', fate, reason, at, entry);
    if (fate !== 'dropped') return;
    // The hash outlasts this row, and must not keep another feed from posting the link.
    const mark = `UPDATE seen SET is_unposted = 1
      WHERE (feed, hash) = (SELECT feed, link FROM journal WHERE id = ? AND dedup NOT NULL)`;
    this.sql.run(mark, entry);
  }

  /** Puts an entry at the end of the history, as it was posted or folded. */
  publish(
    entry: number,
    { fate, reason, title, url }: Outcome & Pick<JournalRow, 'title' | 'url'>,
    fold: number | null,
    at: number,
  ): void {
    const update = `UPDATE journal SET fate = ?, reason = ?, title = ?, url = ?, fold = ?, at = ?,
      position = 1 + coalesce((SELECT max(position) FROM journal WHERE position NOT NULL), 0) WHERE id = ?`;
    this.sql.run(update, fate, reason, title, url, fold, at, entry);
  }

  /** How many of one feed's entries between two ids were dropped, and how many were repeats. */
  countDiscarded(firstId: number, lastId: number): Partial<Record<Fate, number>> {
    const query = `SELECT fate, count(*) AS count FROM journal INDEXED BY journal_discarded
      WHERE feed = (SELECT feed FROM journal WHERE id IN (@firstId, @lastId)) AND id BETWEEN @firstId AND @lastId
        AND fate IN ('dropped', 'repeat') GROUP BY fate`;
    const rows = this.sql.rows<{ fate: Fate; count: number }>(query, { firstId, lastId });
    return Object.fromEntries(rows.map(({ fate, count }) => [fate, count]));
  }

  /**
   * The waiting copies in other feeds that are repeats once this entry goes out: those that yield, and if this one
   * yields, those that came before it.
   */
  copiesOf(entry: number): number[] {
    const query = `SELECT copy.id FROM journal AS own CROSS JOIN journal AS copy INDEXED BY journal_by_link
      USING (link, destination, channel) WHERE own.id = ? AND own.dedup NOT NULL AND copy.link NOT NULL
        AND copy.fate = 'waiting' AND copy.feed <> own.feed
        AND (copy.dedup = 'yields' OR (own.dedup = 'yields' AND copy.dedup NOT NULL AND copy.id < own.id))`;
    return this.sql.rows<{ id: number }>(query, entry).map(({ id }) => id);
  }

  /** Another feed's entry with this link that has been posted or folded in the channel, or skipped there. */
  earlierCopy({ destination, channel }: Target, feedId: number, link: number): EarlierCopy | undefined {
    const query = `SELECT name AS feedName, fate, at FROM journal INDEXED BY journal_by_link CROSS JOIN feed ON feed.id = journal.feed
      WHERE link = ? AND journal.destination = ? AND journal.channel = ? AND journal.feed <> ? AND dedup NOT NULL
        AND fate IN ('posted', 'folded', 'skipped') ORDER BY position IS NULL, journal.id LIMIT 1`;
    return this.sql.row(query, link, destination, channel, feedId);
  }
}
