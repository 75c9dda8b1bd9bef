import type { Feed } from '../config/config.js';
import { type Aspect, ASPECTS } from '../config/schema/scopes.js';

/** What intake must know of a feed's earlier reads. The poller stores it as part of the feed's state. */
export interface EarlierReads {
  /** The last poll that read at least one document. */
  readAt?: number;
  /** The fingerprint of the feed's settings at that poll. */
  readWith?: string;
  /** The same for each aspect of them. Unset before format 4. */
  aspects?: Feed['aspects'];
  /** Pages that failed or were cut off on the feed's first read. `new` still applies to them. */
  unread?: string[];
  /** The keys of the config's own pages that have been read. */
  pages?: string[];
  /** The last read took entries that have no link. */
  tookLinkless?: boolean;
  /** The feed has had no entries from before this time. */
  horizon?: number;
}

export type Edits = ReadonlySet<Aspect>;

/** The aspects of a feed that have been edited since its last read. If that is not known, any edit counts for all. */
export function editsSince(earlier: EarlierReads | undefined, feed: Feed): Edits {
  const { aspects, readWith = feed.fingerprint } = earlier ?? {};
  return new Set(
    ASPECTS.filter((aspect) =>
      aspects ? aspects[aspect] !== feed.aspects[aspect] : readWith !== feed.fingerprint,
    ),
  );
}
