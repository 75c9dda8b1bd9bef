import type { Store } from '../store/store.js';
import { byteSize } from '../text/wording.js';
import type { StoreRequest } from './protocol.js';

const LARGEST_VALUE = 2 ** 20;
const MOST_UNSAVED = 10_000;
const MOST_UNSAVED_BYTES = 16 * 2 ** 20;

/** One plugin's `store`. Its writes wait for `save`, so that they reach the disk along with what it says. */
export class PluginStore {
  private readonly unsaved = new Map<string, string | undefined>();

  private unsavedBytes = 0;

  constructor(
    private readonly name: string,
    private readonly store: Store,
  ) {}

  get hasChanges(): boolean {
    return this.unsaved.size > 0;
  }

  answer(request: StoreRequest): string | string[] | undefined {
    const { unsaved, name } = this;
    const values = this.store.pluginValues;
    if (request.need === 'get')
      return unsaved.has(request.key) ? unsaved.get(request.key) : values.get(name, request.key);
    if (request.need === 'list') {
      const keys = new Set([...values.keys(name, request.prefix), ...unsaved.keys()]);
      const isDeleted = (key: string): boolean => unsaved.has(key) && unsaved.get(key) === undefined;
      return [...keys].filter((key) => key.startsWith(request.prefix) && !isDeleted(key)).sort();
    }
    const size = Buffer.byteLength(request.key + (request.json ?? ''));
    if (size > LARGEST_VALUE)
      throw new Error(
        `a value in the store may have at most ${byteSize(LARGEST_VALUE)}; spread it over several keys`,
      );
    if (unsaved.size >= MOST_UNSAVED || (this.unsavedBytes += size) > MOST_UNSAVED_BYTES)
      throw new Error(`one call may write at most ${MOST_UNSAVED} keys and ${byteSize(MOST_UNSAVED_BYTES)}`);
    unsaved.set(request.key, request.json);
    return undefined;
  }

  /** Saves the writes and does the work, or neither. */
  save<Result>(work: () => Result): Result {
    const changes = [...this.unsaved];
    this.unsaved.clear();
    this.unsavedBytes = 0;
    return this.store.transaction(() => {
      for (const [key, json] of changes) this.store.pluginValues.set(this.name, key, json);
      return work();
    });
  }
}
