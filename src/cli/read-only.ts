import type { Config } from '../config/config.js';
import { Plugins } from '../plugins/index.js';
import { ReadingTools } from '../read/tools.js';
import { systemClock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { Store } from '../store/store.js';
import type { Invocation } from './invocation.js';

/** Runs work on the database as it is, also beside a running bot. */
export async function withStore<T>(config: Config, log: Log, work: (store: Store) => Promise<T>): Promise<T> {
  const store = Store.openReadOnly(config.folder, systemClock, { ...log, info: log.debug });
  try {
    store.identifyFeeds(config);
    return await work(store);
  } finally {
    store.close();
  }
}

/** Runs work that reads feeds but must change nothing: no cache, and the database read-only. */
export function withReading<T>(
  config: Config,
  { log, secrets }: Pick<Invocation, 'log' | 'secrets'>,
  work: (reading: ReadingTools, store: Store, plugins: Plugins) => Promise<T>,
): Promise<T> {
  return withStore(config, log, async (store) => {
    const parts = { clock: systemClock, config: () => config, log, secrets, store };
    const reading = new ReadingTools(parts);
    const plugins = new Plugins({
      ...parts,
      client: reading.client,
      storesNothing: true,
      // Only `entry` is called here, which cannot say anything.
      say: () => undefined,
      alert: ({ text }) => log.debug(text),
      onError: (error) => log.error(messageOf(error)),
    });
    try {
      plugins.apply(config.plugins, false);
      return await work(reading, store, plugins);
    } finally {
      plugins.stop();
      reading.stop();
    }
  });
}
