import type { Sql } from './sql.js';

/**
 * Small JSON values of one kind, such as each feed's schedule. They are read from memory and written in batches,
 * so nothing may be kept here whose loss in a crash would cost an entry.
 */
export class StateTable<Value> {
  private readonly values = new Map<string, Value | undefined>();
  private readonly unsaved = new Set<string>();

  constructor(
    private readonly sql: Sql,
    private readonly kind: string,
    private readonly onChange: () => void,
  ) {}

  get(key: string): Value | undefined {
    if (!this.values.has(key)) {
      const json = this.sql.value<string>(
        'SELECT value FROM state WHERE kind = ? AND key = ?',
        this.kind,
        key,
      );
      this.values.set(key, json === undefined ? undefined : (JSON.parse(json) as Value));
    }
    return this.values.get(key);
  }

  get isEmpty(): boolean {
    return (
      this.unsaved.size === 0 && this.sql.value('SELECT 1 FROM state WHERE kind = ?', this.kind) === undefined
    );
  }

  keys(): string[] {
    const stored = this.sql
      .rows<{ key: string }>('SELECT key FROM state WHERE kind = ?', this.kind)
      .map(({ key }) => key);
    return [...new Set([...stored, ...this.unsaved])].filter((key) => this.get(key) !== undefined);
  }

  set(key: string, value: Value | undefined): void {
    this.values.set(key, value);
    this.unsaved.add(key);
    this.onChange();
  }

  /** Call when the key's row was deleted from outside. A newer value that has yet to be saved stays. */
  evict(key: string): void {
    if (!this.unsaved.has(key)) this.values.delete(key);
  }

  /** After a rescue, the file may lack what memory still has. */
  saveAllAgain(): void {
    for (const [key, value] of this.values) this.set(key, value);
  }

  save(): void {
    if (this.unsaved.size === 0) return;
    this.sql.transaction(() => {
      for (const key of this.unsaved) {
        const value = this.values.get(key);
        if (value === undefined) this.sql.run('DELETE FROM state WHERE kind = ? AND key = ?', this.kind, key);
        else
          this.sql.run(
            'INSERT OR REPLACE INTO state VALUES (?, ?, ?)',
            this.kind,
            key,
            JSON.stringify(value),
          );
      }
    });
    this.unsaved.clear();
  }
}
