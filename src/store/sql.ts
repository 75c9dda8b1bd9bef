import Database from 'better-sqlite3';

/** A connection that prepares each statement once. */
export class Sql {
  private readonly statements = new Map<string, Database.Statement>();
  private readonly inTransaction: (work: () => unknown) => unknown;

  constructor(readonly database: Database.Database) {
    this.inTransaction = database.transaction((work: () => unknown) => work());
  }

  private prepared(sql: string): Database.Statement {
    const statement = this.statements.get(sql) ?? this.database.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  run(sql: string, ...values: unknown[]): Database.RunResult {
    return this.prepared(sql).run(...values);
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
    return this.inTransaction(work) as Result;
  }

  /** A transaction that also survives a power cut, for what cannot be read again. It waits for the disk. */
  durably<Result>(work: () => Result): Result {
    this.database.pragma('synchronous = FULL');
    try {
      return this.transaction(work);
    } finally {
      this.database.pragma('synchronous = NORMAL');
    }
  }
}

export function isStorageFault(error: unknown): boolean {
  return error instanceof Database.SqliteError;
}
