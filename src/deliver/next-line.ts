import { COMBINE_FROM, combineAlerts } from '../alerts/alerts.js';
import type { Item } from '../store/outbox-item.js';
import type { Lane, Outbox } from '../store/outbox.js';
import { linesOf } from './compose.js';
import type { Destination } from './destination.js';
import { type FeedContent, feedContentsOf, type Line } from './line.js';
import { timingOf } from './timing.js';

/** No service takes more lines than this in one message. */
const MOST_IN_A_GROUP = 500;

/** A line to send, and the items that it stands for. */
export interface NextLine {
  line: Line;
  items: Item[];
  /** False if it is one of several lines of a post, and more follow. */
  isLast: boolean;
}

/** Makes the line for the item whose turn it is. Similar alerts, and the lines of a digest, may share one. */
export function nextLine(first: Item, lane: Lane, outbox: Outbox, destination: Destination): NextLine {
  const { id, level, queuedAt, linesSent = 0 } = first;
  const similar = first.kind === 'alert' ? outbox.tagged(lane, first.tag) : [];
  if (first.kind === 'alert' && similar.length >= COMBINE_FROM) {
    const line = { ...first, id: similar.at(-1)?.id ?? id, message: combineAlerts(similar) };
    return { line, items: similar, isLast: true };
  }

  const { items, parts } =
    lane.released && timingOf(lane).digest ? group(first, lane, outbox, destination) : {};
  if (items && parts?.[0] && parts.length > 1)
    return {
      line: { kind: 'group', message: parts[0].message, parts, id, level, queuedAt },
      items,
      isLast: true,
    };

  const [content, ...rest] = linesOf(first, lane).slice(linesSent);
  if (!content) throw new Error(`the outbox item ${id} has no line left to send`);
  return { line: { ...content, id, level, queuedAt }, items: [first], isLast: rest.length === 0 };
}

/** As many lines of a digest as the destination has room for in one message. */
function group(
  first: Item,
  lane: Lane,
  outbox: Outbox,
  destination: Destination,
): { items?: Item[]; parts?: FeedContent[] } {
  if (!destination.fitsOneMessage) return {};
  const items: Item[] = [];
  const parts: FeedContent[] = [];
  for (const item of outbox.batchFrom(first, MOST_IN_A_GROUP)) {
    const own = linesOf(item, lane).flatMap(feedContentsOf);
    if (items.length > 0 && !destination.fitsOneMessage([...parts, ...own])) break;
    items.push(item);
    parts.push(...own);
  }
  return { items, parts };
}
