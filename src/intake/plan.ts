import type { Feed } from '../config/config.js';
import { contentOf, joinedTitle } from '../pipeline/entry.js';
import type { JournalRow, Outcome } from '../store/journal.js';
import type { StateKind } from '../store/last-states.js';
import type { SeenRow } from '../store/seen.js';
import type { PostingSettings, StagedEntry } from '../store/staged.js';
import { inSlices } from '../text/slices.js';
import { FROM_ARCHIVE } from './archive.js';
import type { Decision } from './decide.js';
import { inPostingOrder } from './order.js';
import { isAdmitted, type Verdict } from './verdict.js';

const ROWS_IN_A_SLICE = 100;
const HASHES_IN_A_SLICE = 1000;

/** What an arrival writes, as plain data. A large one is stored in slices of this form, as JSON. */
export interface Writes {
  /** The entries that go on to the stages, in the order of posting. */
  admitted?: { row: JournalRow; entry: Omit<StagedEntry, 'id'> }[];
  /** Those that were filtered or skipped. */
  refused?: JournalRow[];
  revised?: [id: number, outcome: Outcome][];
  passing?: number[];
  hashes?: [hash: number, row: SeenRow][];
  states?: [kind: StateKind, subject: string, state: string | null][];
}

/** Whose writes they are. */
export interface Origin {
  feedId: number;
  at: number;
  settings: PostingSettings;
}

/** What the poller must know of a decision. */
export interface Summary extends Pick<Decision, 'firstPages' | 'horizon'> {
  counts: Record<'admitted' | 'seen' | 'archived' | 'skipped', number>;
}

/** An entry as the stages take it. */
export function stagedEntryOf({ entry, links }: Verdict, feed: Feed | undefined): Omit<StagedEntry, 'id'> {
  return {
    content: contentOf(entry),
    links: feed?.settings.dedup === 'channel' ? links : undefined,
    passed: [],
  };
}

function journalRowOf({ entry, links, old, skipped = old }: Verdict, feed: Feed | undefined): JournalRow {
  const role = feed?.settings.dedup === 'channel' ? 'yields' : 'counts';
  return {
    fate: skipped ? 'skipped' : 'waiting',
    reason: skipped ?? '',
    title: joinedTitle(entry),
    url: entry.url,
    link: entry.url ? entry.hashes.link : undefined,
    alias: entry.given?.link === entry.hashes.link ? undefined : entry.given?.link,
    dedup: links && role,
  };
}

export function writesOf(
  { verdicts, filtered, hashes, states }: Decision,
  feed: Feed | undefined,
): Required<Writes> {
  const skipped = verdicts.filter(({ old, skipped }) => skipped || old === FROM_ARCHIVE);
  return {
    admitted: inPostingOrder(verdicts.filter(isAdmitted), feed).map((verdict) => ({
      row: journalRowOf(verdict, feed),
      entry: stagedEntryOf(verdict, feed),
    })),
    refused: [...filtered.added, ...skipped.map((verdict) => journalRowOf(verdict, feed))],
    revised: [...(filtered.revised ?? [])],
    passing: filtered.passing ?? [],
    hashes: [...hashes],
    states: Array.from(states.changes, ([subject, state]) => [states.kind, subject, state ?? null]),
  };
}

/** The hashes come last: to other feeds, a link that is seen and has no waiting entry looks as if it had been posted. */
export function slicesOf({ hashes, ...others }: Required<Writes>): Writes[] {
  const inOrder = hashes.sort(([a], [b]) => a - b);
  return [
    ...Object.entries(others).flatMap(([key, list]) =>
      inSlices<unknown>(list, ROWS_IN_A_SLICE).map((slice) => ({ [key]: slice })),
    ),
    ...inSlices(inOrder, HASHES_IN_A_SLICE).map((slice) => ({ hashes: slice })),
  ];
}

export function summaryOfDecision({ verdicts, firstPages, horizon }: Decision): Summary {
  const countOf = (matches: (verdict: Verdict) => unknown): number => verdicts.filter(matches).length;
  const counts = {
    admitted: countOf(isAdmitted),
    seen: countOf(({ old }) => old && old !== FROM_ARCHIVE),
    archived: countOf(({ old }) => old === FROM_ARCHIVE),
    skipped: countOf(({ skipped }) => skipped),
  };
  return { counts, firstPages, horizon };
}
