import { type Config, screeningPlugins } from '../../config/config.js';
import { labelOf } from '../../deliver/recorder.js';
import type { EntryContent } from '../../pipeline/entry.js';
import type { Outcome } from '../../store/journal.js';
import { LEVELS } from '../../store/outbox.js';
import type { StagedEntry } from '../../store/staged.js';
import type { Stage } from './stage.js';

/** One entry to show to one plugin. */
export interface Screening<Result> {
  plugin: string;
  feed: string;
  channel: string;
  rank: 'urgent' | 'entry' | 'retry';
  content: EntryContent;
  /** Gets what the plugin made of it, or undefined if it dropped it, in the transaction that saves its store. */
  keep(content: EntryContent | undefined): Result;
}

export type Screen = <Result>(screening: Screening<Result>) => Promise<Result>;

/** Shows an entry to each plugin that has `entry`, in their order. What `say` or a plugin says is shown to none. */
export function pluginStage(config: () => Config, screen: Screen): Stage {
  return {
    check(entry, { feed, settings, isRetry, save }) {
      const plugin = screeningPlugins(config()).find(({ name }) => !entry.passed.includes(name))?.name;
      if (!plugin || settings.look.isVerbatim) return 'passes';
      const keep = (content: EntryContent | undefined): StagedEntry | Outcome => {
        const result: StagedEntry | Outcome = content
          ? { ...entry, content, passed: [...entry.passed, plugin] }
          : { fate: 'dropped', reason: `the plugin ${plugin}` };
        save(entry, result);
        return result;
      };
      const origin = { feed: feed.name, channel: labelOf(feed, config()) };
      const rank = settings.lane.level <= LEVELS.urgent ? 'urgent' : 'entry';
      return {
        description: 'a plugin is looking at them',
        run: () =>
          screen({ plugin, ...origin, rank: isRetry ? 'retry' : rank, content: entry.content, keep }),
      };
    },
  };
}
