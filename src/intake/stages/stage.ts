import type { KnownFeed } from '../../store/feeds.js';
import type { Outcome } from '../../store/journal.js';
import type { PostingSettings, StagedEntry } from '../../store/staged.js';

/** What a stage knows beside the entry. It is the same for all entries of one round. */
export interface Round {
  feed: KnownFeed;
  settings: PostingSettings;
  /** Its entries have failed before. */
  isRetry?: boolean;
  /** Stores what a stage made of an entry, for work that must not be done twice. */
  save(entry: StagedEntry, result: StagedEntry | Outcome): void;
}

/** One step between `admit` and the outbox. */
export interface Stage {
  /** Decides at once: the entry passes, its way ends here, or it needs `work`. */
  check(entry: StagedEntry, round: Round): 'passes' | Outcome | Work;
}

/** Work that may be slow. It may fail with a UserError, and is then tried again. */
export interface Work {
  /** Why the entries wait meanwhile. */
  description: string;
  /** Gives the entry as it goes on. It is then checked again. */
  run(): Promise<StagedEntry | Outcome>;
}

export const isOutcome = (result: StagedEntry | Outcome | Work): result is Outcome => 'fate' in result;

/** The answer of the first stage that does not let the entry pass. */
export function checkStages(stages: Stage[], entry: StagedEntry, round: Round): Outcome | Work | undefined {
  for (const stage of stages) {
    const answer = stage.check(entry, round);
    if (answer !== 'passes') return answer;
  }
  return undefined;
}

/** Gives the entry as it comes out of the last stage, or else what ended its way. */
export async function passStages(
  stages: Stage[],
  given: StagedEntry,
  round: Round,
): Promise<StagedEntry | Outcome> {
  for (let entry = given; ;) {
    const answer = checkStages(stages, entry, round);
    if (!answer) return entry;
    const result = isOutcome(answer) ? answer : await answer.run();
    if (isOutcome(result)) return result;
    entry = result;
  }
}
