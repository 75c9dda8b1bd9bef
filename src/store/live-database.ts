import { accessSync, constants, existsSync, renameSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { messageOf } from '../runtime/errors.js';
import type { FeedRow } from './feeds.js';
import {
  DATABASE_FILE,
  draftOf,
  explained,
  install,
  lock,
  type Opened,
  openForWriting,
  prepareForWriting,
} from './open.js';
import { copyWhole, salvage } from './rescue.js';
import { DatabaseLost, type Sql } from './sql.js';

const inodeOf = (path: string): number | undefined => statSync(path, { throwIfNoEntry: false })?.ino;

/** Changes when the file is deleted, replaced or written to. */
function stampOf(path: string): string | undefined {
  const info = statSync(path, { throwIfNoEntry: false });
  return info && `${info.ino} ${info.size} ${info.mtimeMs}`;
}

/**
 * The database of a running bot. SQLite writes on to a file that was deleted or replaced, and all of that would be
 * lost at the next start. So the files are looked at before each write, and written anew if they are not ours.
 */
export class LiveDatabase implements Opened {
  readonly database: Sql;
  onRescued: (what: string) => void = () => undefined;
  /** The feeds as the running bot knows them. */
  knownFeeds: () => FeedRow[] = () => [];
  private lock: Sql;
  private lockInode: number | undefined;
  private journalInode: number | undefined;
  private stamp: string | undefined;
  private isGuarding = false;

  private constructor(private readonly path: string) {
    this.lock = lock(path);
    try {
      this.database = openForWriting(path);
    } catch (error) {
      this.lock.close();
      throw error;
    }
    this.lockInode = inodeOf(`${path}.lock`);
    this.noteFiles();
    this.database.guard = (write) => this.guard(write);
  }

  static open(folder: string): LiveDatabase {
    const path = join(folder, DATABASE_FILE);
    return explained(path, () => {
      accessSync(folder, constants.W_OK);
      return new LiveDatabase(path);
    });
  }

  close(): void {
    this.database.close();
    this.lock.close();
  }

  private guard<Result>(write: () => Result): Result {
    if (this.isGuarding) return write();
    this.isGuarding = true;
    try {
      this.mendFiles();
      try {
        return write();
      } finally {
        this.noteOwnWrite();
      }
    } finally {
      this.isGuarding = false;
    }
  }

  private noteFiles(): void {
    this.stamp = stampOf(this.path);
    this.journalInode = inodeOf(`${this.path}-wal`);
  }

  /** A commit may fold the journal into the file. If another file has taken the name meanwhile, that must still show. */
  private noteOwnWrite(): void {
    const stamp = stampOf(this.path);
    if (stamp?.split(' ')[0] === this.stamp?.split(' ')[0]) this.stamp = stamp;
  }

  private mendFiles(): void {
    const { path } = this;
    const isIntact = stampOf(path) === this.stamp && inodeOf(`${path}-wal`) === this.journalInode;
    let report: string | undefined;
    try {
      if (inodeOf(`${path}.lock`) !== this.lockInode) this.lockAgain();
      if (!isIntact) report = this.rescue();
    } catch (error) {
      throw new DatabaseLost(
        `${DATABASE_FILE} was deleted or replaced while the bot ran, and cannot be written anew (${messageOf(error)}). Do not stop the bot; put its folder back, with room to write`,
      );
    }
    if (report) this.onRescued(report);
  }

  private lockAgain(): void {
    const held = lock(this.path);
    this.lock.close();
    this.lock = held;
    this.lockInode = inodeOf(`${this.path}.lock`);
  }

  /** Gives what it found and did. */
  private rescue(): string {
    const { path, database } = this;
    const draft = draftOf(path);
    const isForeign = existsSync(path) && stampOf(path) !== this.stamp;
    const isWhole = copyWhole(database, draft);
    const saved = isWhole
      ? 'I wrote all of my own data back'
      : salvage(database, this.knownFeeds(), path, draftOf(path));
    const aside = isForeign ? freeName(`${path}.found`) : undefined;
    // Moved before we close, or SQLite would fold our journal into it.
    if (aside) renameSync(path, aside);
    database.close();
    install(draft, path);
    database.reopen();
    prepareForWriting(database);
    this.noteFiles();
    const kept = aside ? `, and kept the other file as ${basename(aside)}` : '';
    return `${DATABASE_FILE} was ${aside ? 'replaced' : 'deleted'} while the bot ran. ${saved}${kept}`;
  }
}

function freeName(path: string): string {
  let name = path;
  for (let number = 2; existsSync(name); number++) name = `${path}-${number}`;
  return name;
}
