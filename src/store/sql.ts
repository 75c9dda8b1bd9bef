import Database from 'better-sqlite3';

/**
 * From 24.19 on, Node.js may abort when it collects one of better-sqlite3's objects. So each is kept here for good,
 * and `pragma`, `backup` and `prepare`, which make one on each call, are not offered.
 */
const keptForGood: object[] = [];

/** Runs around each write that is not inside another. */
export type WriteGuard = <Result>(write: () => Result) => Result;

/** A connection that prepares each statement once. */
export class Sql {
  guard: WriteGuard = (write) => write();
  private database: Database.Database;
  private statements = new Map<string, Database.Statement>();
  private inTransaction: ((work: () => unknown) => unknown) | undefined;

  constructor(path: string, options?: Database.Options) {
    this.database = new Database(path, options);
    keptForGood.push(this);
  }

  get isOpen(): boolean {
    return this.database.open;
  }

  get isInMemory(): boolean {
    return this.database.memory;
  }

  close(): void {
    this.database.close();
  }

  /** After `close`, goes on with the file that is at the same path now. */
  reopen(): void {
    const database = new Database(this.database.name, { fileMustExist: true });
    keptForGood.push([this.database, this.statements, this.inTransaction]);
    this.database = database;
    this.statements = new Map();
    this.inTransaction = undefined;
  }

  private guarded<Result>(write: () => Result): Result {
    return this.database.inTransaction ? write() : this.guard(write);
  }

  private prepared(sql: string): Database.Statement {
    const statement = this.statements.get(sql) ?? this.database.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  /** Runs a script, or a PRAGMA that sets something. */
  exec(script: string): this {
    this.database.exec(script);
    return this;
  }

  /** Lets SQL call a function. */
  define(name: string, implementation: (text: string) => number): this {
    this.database.function(name, { deterministic: true }, implementation);
    return this;
  }

  /** Rows as lists, one at a time, with integers of all 64 bits. */
  stream(sql: string, ...values: unknown[]): IterableIterator<unknown[]> {
    const rows = this.prepared(sql)
      .raw()
      .safeIntegers()
      .iterate(...values) as IterableIterator<unknown[]>;
    keptForGood.push(rows);
    return rows;
  }

  run(sql: string, ...values: unknown[]): Database.RunResult {
    return this.guarded(() => this.prepared(sql).run(...values));
  }

  row<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.prepared(sql).get(...values) as Row | undefined;
  }

  rows<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.prepared(sql).all(...values) as Row[];
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...values: unknown[]): Value | undefined {
    return this.prepared(sql)
      .pluck()
      .get(...values) as Value | undefined;
  }

  transaction<Result>(work: () => Result): Result {
    return this.guarded(() => {
      this.inTransaction ??= this.database.transaction((inner: () => unknown) => inner());
      return this.inTransaction(work) as Result;
    });
  }

  /** A transaction that also survives a power cut, for what cannot be read again. It waits for the disk. */
  durably<Result>(work: () => Result): Result {
    return this.guarded(() => {
      this.exec('PRAGMA synchronous = FULL');
      try {
        return this.transaction(work);
      } finally {
        this.exec('PRAGMA synchronous = NORMAL');
      }
    });
  }
}

/** The database's file is gone, and no new one could be written. */
export class DatabaseLost extends Error {}

export function isStorageFault(error: unknown): boolean {
  return error instanceof Database.SqliteError || error instanceof DatabaseLost;
}
