import { systemClock } from '../clock.js';
import type { Config } from '../config/config.js';
import type { Log } from '../log.js';
import { Reading } from '../poll/reading.js';
import { Store } from '../store/store.js';

/** Runs work that reads feeds but must change nothing: no cache, and the database read-only. */
export async function withReading<T>(
  config: Config,
  log: Log,
  work: (reading: Reading, store: Store) => Promise<T>,
): Promise<T> {
  const store = Store.openReadOnly(config.folder, systemClock, { ...log, info: log.debug });
  const reading = new Reading(systemClock, () => config, store);
  try {
    return await work(reading, store);
  } finally {
    reading.stop();
    store.close();
  }
}
