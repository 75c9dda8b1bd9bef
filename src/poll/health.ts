import type { Alert } from '../alerts/alerts.js';
import { describeFeed, type Feed } from '../config/config.js';
import { HttpStatusError } from '../fetch/fetcher.js';
import type { FalseValidator } from '../fetch/validators.js';
import type { Page } from '../read/feed-reader.js';
import { backOff } from '../runtime/clock.js';
import { DAY, MINUTE } from '../text/units.js';
import { count, excerpt } from '../text/wording.js';
import { FAILURES_BEFORE_ALERT, type FeedState } from './feed-state.js';

type Health = Pick<FeedState, 'alerted' | 'notices'> & { alerts: Alert[] };
type Switch = keyof Feed['settings']['alerts'];

const isGone = ({ error }: Page): boolean => error instanceof HttpStatusError && error.status === 410;

/** The conditions of one page that are alerted once, such as a move or an empty list. */
function noticesOf(page: Page): [kind: Switch | 'moved' | 'gone', text: string][] {
  const { source, info, result, parent } = page;
  const { recordCount = 1, linkless = 0, entryCount } = result?.batch ?? {};
  const shown = excerpt(source.shown, 100);
  const notices: ReturnType<typeof noticesOf> = [];
  if (parent) return notices;
  if (isGone(page))
    notices.push([
      'gone',
      `is gone for good (HTTP 410 from ${shown}). Remove it from the config, or change its url`,
    ]);
  if (info?.movedTo && !page.error)
    notices.push(['moved', `has moved for good. Change its url to ${info.movedTo}`]);
  if (result?.parsed.watched) return notices;
  const hint = result?.parsed.hint ? `; ${result.parsed.hint}` : '';
  if (recordCount === 0) notices.push(['empty', `is empty: ${shown} gave no entries${hint}`]);
  else if (linkless === recordCount)
    notices.push(['empty', `is empty: no entry of ${shown} has a link${hint}`]);
  else if (entryCount === 0)
    notices.push(['emptied', `was emptied: the filters dropped ${count(recordCount, 'entry', 'entries')}`]);
  return notices;
}

/** The alerts that a poll calls for. `now` is the feed's state after it, with the alerts of before. */
export function assessHealth(
  feed: Feed,
  pages: Page[],
  now: FeedState,
  failuresBefore: number,
  wasEdited: boolean = false,
): Health {
  const alerts: Alert[] = [];
  const raise = (kind: string, setting: Switch, text: string): void => {
    if (!feed.settings.alerts[setting]) return;
    alerts.push({
      kind: `feed ${kind}`,
      subject: feed.name,
      text: `Feed ${describeFeed(feed)} ${text}`,
      cure: `alerts.${setting}: false silences this`,
      isNews: kind === 'recovered',
    });
  };

  // An unchanged or failed page says nothing new about being empty.
  const undecided = pages.filter((page) => !page.result).map(({ key }) => key);
  const notices = new Set(
    now.notices?.filter((notice) => undecided.some((key) => notice.endsWith(` ${key}`))),
  );
  for (const page of pages) {
    for (const [kind, text] of noticesOf(page)) {
      const notice = `${kind} ${page.key}`;
      if (!now.notices?.includes(notice))
        raise(kind, kind === 'moved' || kind === 'gone' ? 'read' : kind, text);
      notices.add(notice);
    }
  }

  let { alerted } = now;
  const isAllGone = pages.filter((page) => page.error).every(isGone);
  if (now.failures === 0) {
    if (alerted) raise('recovered', 'read', `has recovered, after ${count(failuresBefore, 'failure')}`);
    alerted = undefined;
  } else if (wasEdited && !isAllGone) {
    raise('failing', 'read', `cannot be read with its new settings: ${now.error}`);
    alerted = { count: 1, at: now.polledAt };
  } else if (now.failures >= FAILURES_BEFORE_ALERT && !isAllGone) {
    // 15 minutes, an hour, four hours, and so on up to a week.
    if (
      !alerted ||
      Math.abs(now.polledAt - alerted.at) >= backOff(2 * alerted.count - 1, 15 * MINUTE, 7 * DAY)
    ) {
      raise('failing', 'read', `failed ${now.failures} times in a row: ${now.error}`);
      alerted = { count: (alerted?.count ?? 0) + 1, at: now.polledAt };
    }
  }
  return { alerts, alerted, notices: notices.size > 0 ? [...notices] : undefined };
}

export function falseValidatorAlert({ host, header, isStrong }: FalseValidator): Alert {
  const remedy = isStrong ? 'its documents are now always read in full' : 'that one is now read in full';
  const text = `${host} changed a document but not its ${header}, so ${remedy}`;
  return { kind: `false ${header}`, subject: host, text };
}

export function archiveAlert(feed: Feed, entries: number): Alert {
  return {
    kind: 'feed archive',
    subject: feed.name,
    text: `Feed ${describeFeed(feed)} suddenly lists ${entries} entries that are older than all it had before. They count as seen, and are not posted`,
  };
}
