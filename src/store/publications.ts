import type { Sql } from './sql.js';

export interface Publication {
  feed: number;
  batch: string;
  channel: string;
  postedAt: number;
}

/** Posts that wait to be archived on GitHub. */
export class Publications {
  constructor(private readonly sql: Sql) {}

  add(publication: Publication, cells: string[]): void {
    const insert =
      'INSERT INTO publication (feed, batch, channel, posted_at, cells) VALUES (@feed, @batch, @channel, @postedAt, ?)';
    this.sql.run(insert, publication, JSON.stringify(cells));
  }

  /** The oldest batch of which no post still waits in the outbox. */
  nextComplete(): Publication | undefined {
    return this.sql.row(`SELECT feed, batch, channel, posted_at AS postedAt FROM publication
      WHERE NOT EXISTS (SELECT 1 FROM queue CROSS JOIN outbox ON queue = queue.id
        WHERE queue.feed = publication.feed AND tag = batch AND status NOT IN ('aside', 'dropped'))
      ORDER BY id LIMIT 1`);
  }

  rowsOf({ feed, batch }: Publication): string[][] {
    const rows = this.sql.rows<{ cells: string }>(
      'SELECT cells FROM publication WHERE feed = ? AND batch = ? ORDER BY id',
      feed,
      batch,
    );
    return rows.map(({ cells }) => JSON.parse(cells) as string[]);
  }

  remove({ feed, batch }: Publication): void {
    this.sql.run('DELETE FROM publication WHERE feed = ? AND batch = ?', feed, batch);
  }
}
