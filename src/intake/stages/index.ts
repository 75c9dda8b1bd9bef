import type { Config } from '../../config/config.js';
import type { Shortener } from '../../fetch/shortener.js';
import type { Clock } from '../../runtime/clock.js';
import type { Store } from '../../store/store.js';
import { pluginStage, type Screen } from './plugins.js';
import { repeatStage } from './repeats.js';
import { shortenStage } from './shorten.js';
import type { Stage } from './stage.js';

export interface StageParts {
  clock: Clock;
  config: () => Config;
  store: Store;
  screen: Screen;
  shortener: Pick<Shortener, 'shorten'>;
}

/** What each new entry passes on its way to the outbox, in order. */
export function stagesOf({ clock, config, store, screen, shortener }: StageParts): Stage[] {
  return [pluginStage(config, screen), repeatStage(store), shortenStage(clock, config, shortener)];
}
