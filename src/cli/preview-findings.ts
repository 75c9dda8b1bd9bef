import type { Feed } from '../config/config.js';
import { composeMessage, postOf } from '../deliver/compose.js';
import { decide } from '../intake/decide.js';
import { inPostingOrder } from '../intake/order.js';
import { stagedEntryOf } from '../intake/plan.js';
import { postingSettingsOf } from '../intake/posting-settings.js';
import { type StageParts, stagesOf } from '../intake/stages/index.js';
import { isOutcome, passStages } from '../intake/stages/stage.js';
import { isAdmitted, type Verdict } from '../intake/verdict.js';
import { baselinesOf } from '../intake/watches.js';
import type { RawRecord } from '../parse/types.js';
import type { EntryContent } from '../pipeline/entry.js';
import type { FeedState } from '../poll/feed-state.js';
import type { FeedReader } from '../read/feed-reader.js';
import { messageOf } from '../runtime/errors.js';
import type { Message } from '../text/message.js';
import { excerpt } from '../text/wording.js';

const MOST_PLUGIN_FAULTS = 3;

export interface Rejected {
  title: string;
  url: string;
  rule: string;
}

export interface NewEntry extends EntryContent, Pick<Verdict, 'despite' | 'skipped' | 'isUnconfirmed'> {
  message: Message;
  isPosted: boolean;
}

/** What a read of a feed would do now. */
export interface Findings {
  feed: Feed;
  /** What a watch sees now. */
  values: string[];
  records: RawRecord[];
  entries: NewEntry[];
  old: Rejected[];
  dropped: Rejected[];
  warnings: string[];
  errors: string[];
}

export interface PreviewParts extends Omit<StageParts, 'shortener'> {
  reader: FeedReader;
}

/** Reads a feed, and takes its entries the bot's own way, but stores nothing. */
export async function examine(feed: Feed, parts: PreviewParts, recordsOnly?: boolean): Promise<Findings> {
  const { reader, store, clock } = parts;
  const baselines = baselinesOf(store, feed);
  const pages = await reader.read(feed, {
    freshFor: 0,
    baselines,
    stopsAt: recordsOnly ? 'records' : undefined,
    withDetails: true,
    room: Infinity,
  });
  const earlier = store.state<FeedState>('feed').get(String(store.feeds.idOf(feed)));
  const { verdicts } = decide(store, { kind: 'poll', feed, pages, earlier }, clock.now());
  const results = pages.flatMap(({ result }) => result ?? []);
  const findings: Findings = {
    feed,
    values: results.flatMap(({ parsed }) => parsed.watched?.value ?? []),
    records: results.flatMap(({ parsed }) => parsed.records),
    entries: [],
    old: verdicts.flatMap(({ entry: { title, url }, old }) =>
      old ? { title, url, rule: `old: ${old}` } : [],
    ),
    dropped: results
      .flatMap(({ batch }) => batch?.dropped ?? [])
      .map(({ title, url, rule }) => ({ title, url, rule })),
    warnings: results.flatMap(({ batch, parsed }) => batch?.warnings ?? parsed.hint ?? []),
    errors: pages.flatMap(({ error, source }) =>
      error === undefined ? [] : `${messageOf(error)} (${source.shown})`,
    ),
  };
  await addNewEntries(
    findings,
    inPostingOrder(
      verdicts.filter(({ old }) => !old),
      feed,
    ),
    parts,
  );
  return findings;
}

async function addNewEntries(findings: Findings, fresh: Verdict[], parts: PreviewParts): Promise<void> {
  const { feed } = findings;
  // The shortener is somebody else's service, and is not asked about what may never be posted.
  const stages = stagesOf({ ...parts, shortener: { shorten: async (_template, url) => url } });
  const round = {
    feed: { ...feed.place, id: parts.store.feeds.idOf(feed), name: feed.name },
    settings: postingSettingsOf(feed),
    save: () => undefined,
  };
  let faults = 0;
  for (const verdict of fresh) {
    const { entry, despite, skipped, isUnconfirmed } = verdict;
    const { title, url } = entry;
    try {
      const result = await passStages(stages, { ...stagedEntryOf(verdict, feed), id: 0 }, round);
      if (!isOutcome(result)) {
        const message = composeMessage(postOf(result.content, round.settings.look), feed.name, feed.place);
        findings.entries.push({
          ...result.content,
          message,
          despite,
          skipped,
          isUnconfirmed,
          isPosted: isAdmitted(verdict),
        });
      } else if (result.fate === 'repeat') findings.old.push({ title, url, rule: `old: ${result.reason}` });
      else findings.dropped.push({ title, url, rule: result.reason });
    } catch (error) {
      findings.errors.push(`${messageOf(error)} (for "${excerpt(title, 40)}")`);
      if (++faults === MOST_PLUGIN_FAULTS) return;
    }
  }
}
