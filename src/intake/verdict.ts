import type { Entry } from '../pipeline/entry.js';

export const TWICE = 'it stands twice in the feed';

export interface Verdict {
  entry: Entry;
  /** Why the entry is not new. */
  old?: string;
  /** Why it is not posted, although it is new. */
  skipped?: string;
  /** It is the change of a watched page, and `confirm` asks for more reads. */
  isUnconfirmed?: boolean;
  /** Why it is new, although it is like one that was seen. */
  despite?: string;
  /** The hashes under which other feeds may have had its link. Unset if the link does not say which entry it is. */
  links?: number[];
}

/** Whether the feed has had the entry before this read. */
export function isKnown({ old, entry }: Verdict): boolean {
  return Boolean(entry.isUpdate) || (old !== undefined && old !== TWICE);
}

export function isAdmitted({ old, skipped, isUnconfirmed }: Verdict): boolean {
  return !old && !skipped && !isUnconfirmed;
}
