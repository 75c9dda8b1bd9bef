import { styleText } from 'node:util';
import { fit } from '../deliver/fit.js';
import { laneSettings, timingOf } from '../deliver/timing.js';
import { ircText, roomFor } from '../destinations/irc/line.js';
import { toTerminal } from '../destinations/styling.js';

import type { Secrets } from '../runtime/secrets.js';
import type { Wishes } from '../subscribe/discover.js';
import { count, excerpt, oneLine, printableJson } from '../text/wording.js';
import { print } from './invocation.js';
import type { Findings, Rejected } from './preview-findings.js';

export interface PreviewOptions extends Wishes {
  json?: boolean;
  raw?: boolean;
  explain?: boolean;
}

const paint = (format: Parameters<typeof styleText>[0], text: string): string =>
  styleText(format, text, { stream: process.stdout });

export function show(findings: Findings, options: PreviewOptions, nick: string, secrets: Secrets): void {
  // The real host is not known before connecting, so the longest is assumed.
  const room = roomFor(
    `${nick}!~${nick.slice(0, 10)}@${'x'.repeat(63)}`,
    'PRIVMSG',
    findings.feed.place.label,
  );
  for (const line of (options.json ? jsonLines : readableLines)(findings, options, room))
    print(secrets.hide(line));
}

function jsonLines(
  { feed, values, records, entries, old, dropped, errors }: Findings,
  { explain }: PreviewOptions,
  room: number,
): string[] {
  const rows = [
    ...values.map((value) => ({ value })),
    ...records.map((record) => ({ record })),
    ...entries.map(({ title, url, summary, details, published, message, despite, skipped }) => ({
      title,
      url,
      summary,
      ...details,
      published: published === undefined ? null : new Date(published).toISOString(),
      message: ircText(message, room) ?? url,
      ...(explain && despite && { new: despite }),
      ...(explain && skipped && { skipped }),
    })),
    ...(explain ? [...dropped, ...old].map(({ rule, ...entry }) => ({ ...entry, dropped: rule })) : []),
    ...errors.map((error) => ({ error })),
  ];
  return rows.map((row) => printableJson({ channel: feed.place.label, feed: feed.name, ...row }));
}

function readableLines(findings: Findings, { raw, explain }: PreviewOptions, room: number): string[] {
  const { feed, records, entries, old, dropped, errors } = findings;
  const figures = [
    raw ? count(records.length, 'record') : `${entries.length} new`,
    old.length > 0 && `${old.length} seen before`,
    dropped.length > 0 && `${dropped.length} dropped`,
  ];
  const entryLine = (entry: Findings['entries'][number]): string => {
    const { spans } = entry.message;
    const fitted = fit(
      spans,
      (parts) => Buffer.byteLength(ircText({ spans: parts }, Infinity) ?? '') <= room,
    );
    const day = (entry.published === undefined ? '' : new Date(entry.published).toISOString())
      .slice(0, 10)
      .padEnd(10);
    const why = explain && entry.despite ? `  ${paint('yellow', `(new: ${entry.despite})`)}` : '';
    return `  ${entry.isPosted ? paint('green', '+') : paint('gray', '·')} ${paint('gray', day)}  ${toTerminal(fitted ?? spans)}${why}`;
  };
  const droppedLine = ({ title, url, rule }: Rejected): string =>
    `  ${paint('red', '-')} ${' '.repeat(10)}  ${oneLine(excerpt(title || url, 70))}  ${paint('yellow', `(${oneLine(rule)})`)}`;
  const { burst = Infinity } = timingOf(laneSettings(feed));
  const hints = [
    feed.settings.hook && 'This is a webhook: it has nothing to read.',
    entries.some(({ isUnconfirmed }) => isUnconfirmed) &&
      'This change is posted once watch.confirm reads have shown it.',
    entries.some(({ skipped }) => skipped) &&
      'A first read posts those marked +, and counts the rest as seen; `new` changes that.',
    entries.filter(({ isPosted }) => isPosted).length > burst &&
      `One line stands for all but the first ${burst} of those marked +, as \`burst\` says.`,
    !explain && old.length + dropped.length > 0 && '--explain lists the others, each with its reason.',
  ];
  return [
    `${paint('bold', oneLine(`${feed.place.label} ${feed.name}`.trim()))}  ${paint('gray', errors.length > 0 && figures[0] === '0 new' ? 'failed' : figures.filter(Boolean).join(', '))}`,
    ...findings.values.flatMap((value) => [
      '  It says now:',
      ...value.split('\n').map((line) => `    ${oneLine(line)}`),
    ]),
    ...records.flatMap((record) =>
      JSON.stringify(record, null, 2)
        .split('\n')
        .map((line) => `  ${oneLine(line)}`),
    ),
    ...entries.map(entryLine),
    ...(explain ? [...dropped, ...old].map(droppedLine) : []),
    ...errors.map((error) => `  ${paint('red', `! ${oneLine(error)}`)}`),
    ...hints.flatMap((hint) => (hint ? `  ${paint('gray', hint)}` : [])),
    '',
  ];
}

/** A count on the terminal's last line, while feeds load. */
export class Progress {
  private done = 0;

  constructor(private readonly total: number) {
    this.draw();
  }

  advance(): void {
    this.done++;
    this.draw();
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }

  private draw(): void {
    if (process.stderr.isTTY && this.done < this.total)
      process.stderr.write(`\rReading feeds: ${this.done} of ${this.total}`);
  }
}
