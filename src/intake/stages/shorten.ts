import type { Config } from '../../config/config.js';
import type { Shortener } from '../../fetch/shortener.js';
import type { Clock } from '../../runtime/clock.js';
import { isWebUrl } from '../../text/links.js';
import type { Round, Stage } from './stage.js';

/** Comes last, since a plugin may change a link or drop it. When a round's time is up, its other links stay long. */
export function shortenStage(
  clock: Clock,
  config: () => Config,
  shortener: Pick<Shortener, 'shorten'>,
): Stage {
  const deadlines = new WeakMap<Round, number>();
  return {
    check(entry, round) {
      const { shorteningTime } = round.settings;
      const { url } = entry.content;
      if (!shorteningTime || entry.shortUrl || !isWebUrl(url)) return 'passes';
      return {
        description: 'their links are being shortened',
        async run() {
          const deadline = deadlines.get(round) ?? clock.steady() + shorteningTime;
          deadlines.set(round, deadline);
          return { ...entry, shortUrl: await shortener.shorten(config().settings.shortener, url, deadline) };
        },
      };
    },
  };
}
