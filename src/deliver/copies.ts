import type { EarlierCopy, Outcome } from '../store/journal.js';
import type { PostItem } from '../store/outbox-item.js';
import type { Store } from '../store/store.js';

/** The fate of an entry whose link the channel has had from another feed. */
export function repeatOf({ feedName, fate, at }: EarlierCopy): Outcome {
  const time = new Date(at).toISOString().replace(/T(.{5}).*/, ' $1 UTC');
  const deed = fate === 'skipped' ? 'skipped its link as old' : `${fate} its link`;
  return { fate: 'repeat', reason: `dedup: ${feedName} ${deed} in this channel at ${time}` };
}

/** With `dedup: channel`, the copy that goes out first takes the place of those that still wait. */
export function retireCopies(
  store: Store,
  { entry, feedName }: PostItem,
  fate: 'posted' | 'folded',
  at: number,
): void {
  for (const copy of entry ? store.journal.copiesOf(entry) : []) {
    if (store.outbox.removeEntry(copy) || store.staged.remove(copy))
      store.journal.settle(copy, repeatOf({ feedName, fate, at }), at);
  }
}
