import { inSlices } from '../text/slices.js';
import type { Store } from '../store/store.js';
import { byteSize } from '../text/wording.js';
import type { StoreRequest } from './protocol.js';
import type { Utterance } from './returns.js';

const LARGEST_VALUE = 2 ** 20;
const MOST_UNSAVED = 10_000;
const MOST_UNSAVED_BYTES = 16 * 2 ** 20;
const VALUES_IN_A_SLICE = 500;
/** A value of this size counts as two. */
const BYTES_OF_A_VALUE = 2000;
const UTTERANCES_IN_A_SLICE = 20;

/** A part of what one call leaves behind. It may be stored as JSON, where null deletes a value. */
export interface PluginSlice {
  plugin: string;
  values?: [key: string, json: string | null][];
  utterances?: Utterance[];
}

/** One plugin's `store`. Its writes wait for `save`, so that they reach the disk along with what it says. */
export class PluginStore {
  private readonly unsaved = new Map<string, string | null>();
  private unsavedBytes = 0;
  /** A large save takes a while, and no request may see half of it. */
  private saving: Promise<unknown> | undefined;

  constructor(
    private readonly name: string,
    private readonly parts: { store: Store; write(slice: PluginSlice): void },
  ) {}

  get hasChanges(): boolean {
    return this.unsaved.size > 0;
  }

  async answer(request: StoreRequest): Promise<string | string[] | undefined> {
    await this.saving;
    const { unsaved, name } = this;
    const values = this.parts.store.pluginValues;
    if (request.need === 'get')
      return unsaved.has(request.key)
        ? (unsaved.get(request.key) ?? undefined)
        : values.get(name, request.key);
    if (request.need === 'list') {
      const keys = new Set([...values.keys(name, request.prefix), ...unsaved.keys()]);
      return [...keys].filter((key) => key.startsWith(request.prefix) && unsaved.get(key) !== null).sort();
    }
    const size = Buffer.byteLength(request.key + (request.json ?? ''));
    if (size > LARGEST_VALUE)
      throw new Error(
        `a value in the store may have at most ${byteSize(LARGEST_VALUE)}; spread it over several keys`,
      );
    if (unsaved.size >= MOST_UNSAVED || (this.unsavedBytes += size) > MOST_UNSAVED_BYTES)
      throw new Error(`one call may write at most ${MOST_UNSAVED} keys and ${byteSize(MOST_UNSAVED_BYTES)}`);
    unsaved.set(request.key, request.json ?? null);
    return undefined;
  }

  /** Saves the writes and the utterances, and runs `finish`; or does none of that. */
  async save<Result>({
    utterances = [],
    finish,
  }: {
    utterances?: Utterance[];
    finish(): Result;
  }): Promise<Result> {
    const { store, write } = this.parts;
    const plugin = this.name;
    const values = inSlices(
      this.unsaved,
      VALUES_IN_A_SLICE,
      ([, json]) => 1 + (json?.length ?? 0) / BYTES_OF_A_VALUE,
    );
    const slices: PluginSlice[] = [
      ...values.map((each) => ({ plugin, values: each })),
      ...inSlices(utterances, UTTERANCES_IN_A_SLICE).map((each) => ({ plugin, utterances: each })),
    ];
    this.unsaved.clear();
    this.unsavedBytes = 0;
    if (slices.length <= 2)
      return store.transaction(() => {
        slices.forEach(write);
        return finish();
      });
    const saved = store.largeWrites.perform('plugin', asJson(slices), finish);
    this.saving = saved.catch(() => undefined);
    return saved;
  }
}

function* asJson(slices: PluginSlice[]): Iterable<string> {
  for (const slice of slices) yield JSON.stringify(slice);
}
