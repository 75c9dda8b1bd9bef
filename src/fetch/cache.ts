import { mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzip, gzipSync } from 'node:zlib';
import { messageOf } from '../runtime/errors.js';
import { digestOf } from '../runtime/hash.js';
import type { Log } from '../runtime/log.js';
import { decompress } from './decompress.js';

const compress = promisify(gzip);
/** Below this size, handing the work to another thread costs more than doing it. */
const SMALL = 128 * 1024;
const OUR_FILE = /^[\da-f]{40}\.gz$/;
/** A sweep shrinks the cache to this share of its limit, so that the next write does not need another. */
const SWEPT_SHARE = 0.9;

/** The last body of each URL, compressed. A file that is gone, or does not match its digest, is a cache miss. */
export class DiskCache {
  private used: number | undefined;
  private sweeping: Promise<void> | undefined;
  private complained = false;

  constructor(
    private readonly folder: string,
    private readonly limit: () => number,
    private readonly log: Log,
  ) {}

  private pathOf(key: string): string {
    return join(this.folder, `${Buffer.from(key, 'base64url').toString('hex')}.gz`);
  }

  async read(key: string, digest: string, sizeLimit: number): Promise<Buffer | undefined> {
    try {
      const bytes = await decompress(await readFile(this.pathOf(key)), '', sizeLimit);
      return digestOf(bytes) === digest ? bytes : undefined;
    } catch {
      return undefined;
    }
  }

  async write(key: string, bytes: Buffer): Promise<void> {
    try {
      const packed = await (bytes.length < SMALL ? gzipSync : compress)(bytes, { level: 1 });
      // A private feed's document is for the bot's user alone.
      const write = (): Promise<void> => writeFile(this.pathOf(key), packed, { mode: 0o600 });
      await write().catch(async () => {
        await mkdir(this.folder, { recursive: true, mode: 0o700 });
        await write();
      });
      // A replaced file is counted twice, which only brings the next sweep forward.
      if (this.used !== undefined) this.used += packed.length;
      if ((this.used ?? Infinity) > this.limit())
        await (this.sweeping ??= this.sweep().finally(() => (this.sweeping = undefined)));
      this.complained = false;
    } catch (error) {
      if (!this.complained)
        this.log.warn(`Going on without the cache, which cannot be written: ${messageOf(error)}`);
      this.complained = true;
    }
  }

  /** Counts what is there, and if it is too much, deletes the oldest files. */
  private async sweep(): Promise<void> {
    const files: { path: string; size: number; time: number }[] = [];
    for (const name of await readdir(this.folder)) {
      const path = join(this.folder, name);
      const info = OUR_FILE.test(name) && (await stat(path).catch(() => undefined));
      if (info) files.push({ path, size: info.size, time: info.mtimeMs });
    }
    let used = files.reduce((sum, { size }) => sum + size, 0);
    for (const { path, size } of files.sort((a, b) => a.time - b.time)) {
      if (used <= this.limit() * SWEPT_SHARE) break;
      await rm(path, { force: true, recursive: true });
      used -= size;
    }
    this.used = used;
  }
}
