import type { SeenRow } from '../store/seen.js';
import type { Store } from '../store/store.js';

/** What the database holds about one feed's entries. It writes nothing, but collects the states to store. */
export class FeedMemory {
  readonly newStates = new Map<string, string>();

  constructor(
    private readonly store: Store,
    readonly feedId: number,
  ) {}

  seen(hashes: number[]): ReadonlyMap<number, SeenRow> {
    return this.store.seen.recall(this.feedId, hashes);
  }

  states(subjects: number[]): Map<number, string> {
    const states = this.store.lastStates.of(this.feedId, 'entry', subjects.map(String));
    return new Map(Array.from(states, ([subject, state]) => [Number(subject), state]));
  }

  setState(subject: number, state: string): void {
    this.newStates.set(String(subject), state);
  }
}
