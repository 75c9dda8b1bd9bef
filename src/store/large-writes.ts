import { randomUUID } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { type Clock, sleep } from '../runtime/clock.js';
import { AFTER_ERROR } from '../runtime/loop.js';
import { isStorageFault, type Sql } from './sql.js';

/** Who carries out a write's slices. These names are stored. */
export type WriterName = 'admission' | 'plugin';

interface SliceRow {
  id: number;
  writer: WriterName;
  body: string;
}

/**
 * Writes that must happen whole or not at all, and are too large for one transaction, which would hold up the bot.
 * Their slices are first stored as they are. One small transaction then commits them all, and they are carried out one
 * by one. If the bot stops in between, it carries out the rest when it starts again.
 */
export class LargeWrites {
  private readonly writers = new Map<WriterName, (slice: never) => void>();

  constructor(
    private readonly sql: Sql,
    private readonly parts: { clock: Clock; noted(error: unknown): unknown },
  ) {}

  /** `write` runs inside a transaction, with a slice as it comes out of JSON. */
  define<Slice>(name: WriterName, write: (slice: Slice) => void): void {
    this.writers.set(name, write);
  }

  /** Each slice is JSON. `alongside` runs in the transaction that commits. Resolves when all is carried out. */
  async perform<Result>(
    writer: WriterName,
    slices: Iterable<string>,
    alongside: () => Result,
  ): Promise<Result> {
    const { sql } = this;
    const batch = randomUUID();
    let result: Result;
    try {
      for (const body of slices) {
        sql.run('INSERT INTO large_write (batch, writer, body) VALUES (?, ?, ?)', batch, writer, body);
        await setImmediate();
      }
      result = sql.durably(() => {
        sql.run("INSERT INTO large_write (batch, writer, body) VALUES (?, 'commit', '')", batch);
        return alongside();
      });
    } catch (error) {
      void this.untilDone(() => this.discardSlice(batch)).catch(() => undefined);
      throw this.parts.noted(error);
    }
    await this.untilDone(() => this.carryOutSlice(batch));
    return result;
  }

  /** Call at the start, before anything else is written. */
  resume(): void {
    const query =
      "SELECT batch, max(writer = 'commit') AS isCommitted FROM large_write GROUP BY batch ORDER BY max(id)";
    for (const { batch, isCommitted } of this.sql.rows<{ batch: string; isCommitted: number }>(query))
      while (isCommitted ? this.carryOutSlice(batch) : this.discardSlice(batch));
  }

  /** `step` says whether there was work. While the database cannot be written, this waits. */
  private async untilDone(step: () => boolean): Promise<void> {
    for (;;) {
      try {
        if (!step()) return;
        await setImmediate();
      } catch (error) {
        if (!isStorageFault(error)) throw error;
        this.parts.noted(error);
        await sleep(this.parts.clock, AFTER_ERROR);
      }
    }
  }

  /** The row that commits is the last, so it stays until all are done. */
  private carryOutSlice(batch: string): boolean {
    return this.sql.transaction(() => {
      const slice = this.sql.row<SliceRow>(
        'SELECT id, writer, body FROM large_write WHERE batch = ? ORDER BY id LIMIT 1',
        batch,
      );
      if (!slice) return false;
      this.writers.get(slice.writer)?.(JSON.parse(slice.body) as never);
      this.sql.run('DELETE FROM large_write WHERE id = ?', slice.id);
      return true;
    });
  }

  private discardSlice(batch: string): boolean {
    return (
      this.sql.run(
        'DELETE FROM large_write WHERE id = (SELECT min(id) FROM large_write WHERE batch = ?)',
        batch,
      ).changes > 0
    );
  }
}
