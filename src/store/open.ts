import {
  accessSync,
  constants,
  existsSync,
  mkdtempSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { linkKey } from '../pipeline/hashes.js';
import { codeOf, messageOf, UserError } from '../runtime/errors.js';
import { keyOf } from '../runtime/hash.js';
import { MIGRATIONS } from './migrations/index.js';
import { DatabaseLost, Sql } from './sql.js';

export const DATABASE_FILE = 'feedcrier.db';

const DAMAGED =
  'is damaged. Restore it from a backup, or move it away to start afresh; each feed then posts only what `new` allows';

/** The cause and the cure of a storage fault. */
export function explainFault(error: unknown, path: string = DATABASE_FILE): string {
  if (error instanceof DatabaseLost) return error.message;
  const code = codeOf(error);
  if (/FULL|ENOSPC|EDQUOT/.test(code)) return `${path} cannot be written: the disk is full. Free some space`;
  if (/READONLY|CANTOPEN|PERM|EACCES|EROFS/.test(code)) {
    return `${path} cannot be written: it or its folder is read-only. Let the bot's user (UID ${process.getuid?.()}) write to both`;
  }
  if (/CORRUPT|NOTADB/.test(code)) return `${path} ${DAMAGED}`;
  return `${path} cannot be used: ${messageOf(error)}. Check that the disk has space and is sound`;
}

export function explained<T>(path: string, open: () => T): T {
  try {
    return open();
  } catch (error) {
    throw error instanceof UserError ? error : new UserError(explainFault(error, path));
  }
}

export function migrate(database: Sql): Sql {
  const version = Number(database.value('PRAGMA user_version'));
  database
    .define('key_of', keyOf)
    .define('link_key', linkKey)
    .transaction(() => {
      for (const [index, migration] of MIGRATIONS.slice(version).entries()) {
        database.exec(migration).exec(`PRAGMA user_version = ${version + index + 1}`);
      }
    });
  return database;
}

/** Opens a database without changing a byte of it. */
function inspect(path: string): Sql {
  // A read-only connection would leave journal files behind; a writing one would fold in those that exist.
  const database = new Sql(path, { readonly: existsSync(`${path}-wal`), fileMustExist: true });
  try {
    database.exec('PRAGMA query_only = ON');
    const version = Number(database.value('PRAGMA user_version'));
    // Ours never exists without tables, so an empty file has lost them.
    if (version === 0) throw new UserError(`${path} ${DAMAGED}`);
    if (version <= MIGRATIONS.length) return database;
    throw new UserError(
      `${path} was written by a newer feedcrier (format ${version}; this one reads ${MIGRATIONS.length}). Upgrade feedcrier`,
    );
  } catch (error) {
    database.close();
    throw error;
  }
}

/** A lock that the system lifts when the process ends, however it ends. Readers such as `backup` ignore it. */
export function lock(path: string): Sql {
  // Opening and closing a file that this process has locked would lift the lock.
  if (!existsSync(`${path}.lock`)) writeFileSync(`${path}.lock`, '', { mode: 0o600, flag: 'a' });
  const holder = new Sql(`${path}.lock`, { timeout: 0 });
  try {
    return holder.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    holder.close();
    if (!codeOf(error).includes('BUSY')) throw error;
    throw new UserError(
      `Another feedcrier is already running on ${path}. Stop it first, or give this one its own folder`,
    );
  }
}

/** SQLite fills an empty file and keeps its mode, which its journals get too. */
export function createPrivate(path: string): string {
  rmSync(path, { force: true });
  writeFileSync(path, '', { mode: 0o600, flag: 'wx' });
  return path;
}

/** Makes the file whole under another name first, so that a crash leaves no half of one. */
export function draftOf(path: string): string {
  rmSync(`${path}.new-journal`, { force: true });
  return createPrivate(`${path}.new`);
}

/** A journal that another database left behind would be played into this one. */
export function install(draft: string, path: string): void {
  for (const suffix of ['-wal', '-shm']) rmSync(path + suffix, { force: true });
  renameSync(draft, path);
}

export function assertSound(path: string): void {
  const database = inspect(path);
  try {
    if (database.value('PRAGMA quick_check(1)') !== 'ok') throw new UserError(`${path} ${DAMAGED}`);
  } finally {
    database.close();
  }
}

export function prepareForWriting(database: Sql): Sql {
  database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -4000');
  return migrate(database.exec('PRAGMA journal_size_limit = 8000000'));
}

/** The caller holds the lock. */
export function openForWriting(path: string): Sql {
  if (!existsSync(path)) {
    const draft = draftOf(path);
    migrate(new Sql(draft)).close();
    install(draft, path);
  }
  assertSound(path);
  accessSync(path, constants.W_OK);
  return prepareForWriting(new Sql(path));
}

export interface Opened {
  database: Sql;
  close(): void;
}

function copyOf(path: string, target: string): void {
  const database = explained(path, () => inspect(path));
  try {
    // It writes to the target alone, but counts as a write.
    database.exec('PRAGMA query_only = OFF').run('VACUUM INTO ?', createPrivate(target));
  } finally {
    database.close();
  }
}

/** The file stays in its format, since an older bot may still run on it. */
function migratedCopyOf(path: string): Opened {
  const folder = mkdtempSync(join(tmpdir(), 'feedcrier-'));
  const copy = join(folder, DATABASE_FILE);
  const discard = (): void => rmSync(folder, { recursive: true, force: true });
  try {
    explained(copy, () => copyOf(path, copy));
    const database = migrate(new Sql(copy));
    return {
      database,
      close() {
        database.close();
        discard();
      },
    };
  } catch (error) {
    discard();
    throw error;
  }
}

/** For commands that change nothing. With no database yet, gives an empty one in memory. */
export function openForReading(folder: string): Opened {
  const path = join(folder, DATABASE_FILE);
  const database = existsSync(path) ? explained(path, () => inspect(path)) : migrate(new Sql(':memory:'));
  if (database.value('PRAGMA user_version') === MIGRATIONS.length)
    return { database, close: () => database.close() };
  database.close();
  return migratedCopyOf(path);
}

export function backUp(folder: string, target: string): void {
  copyOf(join(folder, DATABASE_FILE), target);
}

/** A database that a bot has run on is in WAL mode, which a backup is not. */
export function isBackup(path: string): boolean {
  if (!statSync(path).isFile()) return false;
  try {
    const database = inspect(path);
    try {
      const isOurs = database.value("SELECT 1 FROM sqlite_schema WHERE name = 'legacy_post'") !== undefined;
      return isOurs && database.value('PRAGMA journal_mode') !== 'wal';
    } finally {
      database.close();
    }
  } catch {
    return false;
  }
}
