/** Faults that the simulation must find. Each is put into a copy of the built bot: a file, a text there, and its stand-in. */
export const FAULTS = {
  'any edit swallows an update': [
    'intake/earlier-reads.js',
    'aspects ? aspects[aspect]',
    'false ? aspects[aspect]',
  ],
  'a rescue loses entries that wait for a plugin': [
    'store/rescue.js',
    'DELETE FROM staged WHERE NOT json_valid(body)',
    'DELETE FROM staged',
  ],
  "a removed feed's entries are stuck": [
    'intake/stages/runner.js',
    'this.isStopped ? []',
    '!store.feeds.current(feedId) ? []',
  ],
  'a waiting copy holds back another': ['store/seen.js', "AND fate = 'waiting'", 'AND FALSE'],
  'a dropped link is suppressed in other feeds': ['store/seen.js', 'AND NOT is_unposted', ''],
  'two copies are both posted': ['deliver/copies.js', 'entry ? store.journal.copiesOf(entry) : []', '[]'],
  'another query ignores `new`': ['intake/first-read.js', 'isOtherList(page, 1 / 5)', 'false'],
  'an edited rewrite reposts': ['intake/novelty.js', 'rewritten?.has(candidate)', 'false'],
  'a `sub.url` that never matches ends the matching by id': [
    'pipeline/rewrites.js',
    'url === draft.url ? undefined',
    "url === draft.url ? 'decisive'",
  ],
  'a rename starts the feed anew': ['store/feeds.js', 'findRenames(feeds, byName)', 'new Map()'],
  'webhooks overtake one another': ['intake/webhooks.js', 'intake.inTurn(feeds,', 'intake.inTurn([],'],
  'RESOLVED is posted twice': ['intake/webhooks.js', 'result,', 'result: { ...result, parsed: {} },'],
  'a burst counts the lines of a webhook': [
    'intake/webhooks.js',
    'result,',
    'result: { ...result, batch: { entries: result.batch.entries.flatMap((entry) => entry.lines?.map((title) => ({ ...entry, title, lines: undefined })) ?? entry) } },',
  ],
  'the topic ends on an old link': ['deliver/topics.js', 'holder && !isNewer', 'false && !isNewer'],
  'preview ignores a new URL': [
    'cli/preview-findings.js',
    'pages, earlier }',
    'pages, earlier: earlier && { ...earlier, pages: undefined } }',
  ],
  'a rename hides the history': [
    'store/feeds.js',
    'if (row.name !== feed.name ||',
    "if (row.name !== feed.name) this.sql.run('UPDATE journal SET position = NULL WHERE feed = ?', row.id); if (row.name !== feed.name ||",
  ],
  "status counts a plugin's drop as new": ['poll/tally.js', ' - dropped', ''],
  'a step of the clock skips a digest': [
    'deliver/gates.js',
    'Math.min(state.queuedAt, today - waited)',
    'today - waited',
  ],
  'a step of the clock skips a schedule': ['poll/scheduler.js', 'this.followCalendar(now);', ''],
};
