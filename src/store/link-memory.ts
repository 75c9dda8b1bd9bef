import type { Clock } from '../runtime/clock.js';
import { keyOf } from '../runtime/hash.js';
import type { Sql } from './sql.js';

/** Where links lead, as learned from a redirect or a shortener. */
export class LinkMemory {
  constructor(
    private readonly sql: Sql,
    private readonly clock: Clock,
    private readonly isReadOnly: boolean,
  ) {}

  get(kind: string, url: string): string | undefined {
    return this.sql.value<string>('SELECT target FROM link_target WHERE hash = ?', keyOf(`${kind} ${url}`));
  }

  set(kind: string, url: string, target: string): void {
    if (this.isReadOnly) return;
    const insert = 'INSERT OR REPLACE INTO link_target VALUES (?, ?, ?)';
    this.sql.run(insert, keyOf(`${kind} ${url}`), target, this.clock.now());
  }
}
