/** States were kept under "DESTINATION CHANNEL NAME", also for feeds that had no row yet. */
const STATES_BY_FEED_ID = `
  CREATE TEMP TABLE feed_state AS
    SELECT kind, key, '' AS prefix, key AS name FROM state WHERE kind IN ('feed', 'silence')
    UNION ALL SELECT kind, key, 'feed ', substr(key, 6) FROM state WHERE kind IN ('pause', 'pause-end') AND key LIKE 'feed %';
  INSERT OR IGNORE INTO feed (destination, channel, name)
    SELECT destination, substr(rest, 1, instr(rest, ' ') - 1), substr(rest, instr(rest, ' ') + 1)
    FROM (SELECT substr(name, 1, instr(name, ' ') - 1) AS destination, substr(name, instr(name, ' ') + 1) AS rest
      FROM feed_state WHERE name NOT IN (SELECT destination || ' ' || channel || ' ' || name FROM feed));
  CREATE INDEX feed_state_by_name ON feed_state (name);
  INSERT OR REPLACE INTO state SELECT state.kind, prefix || feed.id, value
    FROM feed CROSS JOIN feed_state ON feed_state.name = destination || ' ' || channel || ' ' || feed.name
    CROSS JOIN state USING (kind, key);
  DELETE FROM state WHERE (kind, key) IN (SELECT kind, key FROM feed_state);
  DROP TABLE feed_state;
`;

/** Rows of `seen` with empty traits held a revision or a redirect's target, unless they marked a shared link. */
const ONE_TABLE_OF_LAST_STATES = `
  CREATE TABLE last_state (
    feed INTEGER NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    state TEXT NOT NULL,
    at INTEGER NOT NULL,
    PRIMARY KEY (feed, kind, subject)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX hook_state_by_age ON last_state (at) WHERE kind = 'hook';
  INSERT INTO last_state SELECT feed, 'hook', subject, state, told_at FROM told;
  INSERT INTO last_state SELECT feed, 'watch', page,
    json_object('rules', rules, 'value', value, 'pending', pending, 'reads', reads), unixepoch() * 1000 FROM watch;
  INSERT INTO last_state SELECT feed, 'entry', CAST(hash AS TEXT), CAST(partner AS TEXT), unixepoch() * 1000
    FROM seen WHERE traits = '' AND partner <> -1;
  DELETE FROM seen WHERE traits = '' AND partner <> -1;
  DROP TABLE told;
  DROP TABLE watch;
  ALTER TABLE seen RENAME COLUMN partner TO link_flag;
`;

/** The history named feeds as they were called at the time. One that was renamed since is found by its latest link. */
const HISTORY_INTO_JOURNAL = `
  CREATE TABLE journal (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    feed INTEGER NOT NULL,
    destination TEXT NOT NULL,
    channel TEXT NOT NULL,
    fate TEXT NOT NULL,
    reason TEXT NOT NULL,
    title TEXT NOT NULL,
    url TEXT NOT NULL,
    at INTEGER NOT NULL,
    link INTEGER,
    alias INTEGER,
    listing INTEGER,
    dedup TEXT,
    -- Its place in the history, once it is posted or folded.
    position INTEGER,
    fold INTEGER
  ) STRICT;
  ALTER TABLE seen ADD COLUMN is_unposted INTEGER NOT NULL DEFAULT 0;

  CREATE TEMP TABLE author AS
    SELECT destination, channel, feed AS name, max(id), link_key(url) AS link FROM history GROUP BY 1, 2, 3;
  ALTER TABLE author ADD COLUMN feed INTEGER;
  UPDATE author SET feed = coalesce(
    (SELECT id FROM feed WHERE (destination, channel, name) = (author.destination, author.channel, author.name)),
    (SELECT id FROM feed CROSS JOIN seen ON seen.feed = feed.id AND hash = author.link
      WHERE (destination, channel) = (author.destination, author.channel)));
  INSERT INTO feed (destination, channel, name, source) SELECT destination, channel, name, -1 FROM author WHERE feed IS NULL;
  UPDATE author SET feed =
    (SELECT id FROM feed WHERE (destination, channel, name) = (author.destination, author.channel, author.name))
    WHERE feed IS NULL;
  CREATE INDEX author_by_name ON author (destination, channel, name);
  INSERT INTO journal (id, feed, destination, channel, fate, reason, title, url, at, link, position, fold)
    SELECT history.id, author.feed, destination, channel, iif(fold IS NULL, 'posted', 'folded'), iif(fold IS NULL, '', 'burst'),
      title, url, posted_at, iif(url = '', NULL, link_key(url)), history.id, fold
    FROM history CROSS JOIN author USING (destination, channel) WHERE author.name = history.feed;
  DROP TABLE author;
  DROP TABLE history;
`;

/** A waiting line was a finished message, and a digest for a chat service was grouped already. */
const LINES_INTO_POSTS = `
  ALTER TABLE queue RENAME COLUMN hold TO status;
  -- Why its items were folded or dropped.
  ALTER TABLE queue ADD COLUMN reason TEXT;
  UPDATE queue SET reason = iif(status = 'folded', 'burst', 'an operator') WHERE status IN ('folded', 'dropped');
  DROP INDEX queue_by_fold;
  CREATE INDEX queue_ended ON queue (fold) WHERE reason NOT NULL;
  ALTER TABLE outbox ADD COLUMN entry INTEGER;
  ALTER TABLE outbox ADD COLUMN lines_sent INTEGER NOT NULL DEFAULT 0;

  CREATE TEMP TABLE ungrouped AS SELECT outbox.id AS old, queue, tag, queued_at, coalesce(part.value, body) AS body
    FROM outbox LEFT JOIN json_each(body, '$.parts') AS part
    WHERE queue IN (SELECT queue FROM outbox WHERE body ->> 'kind' = 'group') ORDER BY outbox.id, part.key;
  INSERT INTO outbox (queue, tag, queued_at, body) SELECT queue, tag, queued_at, body FROM ungrouped ORDER BY rowid;
  DELETE FROM outbox WHERE id IN (SELECT old FROM ungrouped);
  DROP TABLE ungrouped;

  UPDATE outbox SET body = json_remove(json_set(body, '$.post.message', body -> 'message'), '$.message', '$.post.feed')
    WHERE body ->> 'kind' = 'post';
  UPDATE outbox SET body = json_object('kind', 'post', 'post', json_object(
      'title', coalesce((SELECT group_concat(value ->> 'text', '') FROM json_each(body, '$.message.spans')), ''),
      'url', '', 'mirror', json('false'), 'isFromPlugin', json('true'), 'message', body -> 'message'))
    WHERE body ->> 'kind' = 'said';
  UPDATE outbox SET entry = id + (SELECT coalesce(max(id), 0) FROM journal)
    WHERE body ->> 'kind' = 'post' AND queue IN (SELECT id FROM queue WHERE feed NOT NULL);
  CREATE INDEX outbox_by_entry ON outbox (entry) WHERE entry NOT NULL;
  INSERT INTO journal (id, feed, destination, channel, fate, reason, title, url, at, link)
    SELECT entry, feed, destination, channel, 'waiting', '', body ->> '$.post.title', body ->> '$.post.url', queued_at,
      iif(body ->> '$.post.url' = '', NULL, link_key(body ->> '$.post.url'))
    FROM outbox JOIN queue ON queue = queue.id WHERE entry NOT NULL;
`;

const SCREENING_INTO_STAGED = `
  -- New entries that wait for a stage, by their id in the journal.
  CREATE TABLE staged (
    entry INTEGER PRIMARY KEY,
    feed INTEGER NOT NULL,
    queued_at INTEGER NOT NULL,
    body TEXT NOT NULL
  ) STRICT;
  CREATE INDEX staged_by_feed ON staged (feed);
  INSERT INTO staged SELECT id + (SELECT coalesce(max(id), 0) FROM journal), feed, queued_at,
    json_object('content', json(entry), 'passed', json(passed)) FROM screening;
  DROP TABLE screening;
  INSERT INTO journal (id, feed, destination, channel, fate, reason, title, url, at, link)
    SELECT entry, feed, destination, channel, 'waiting', '', body ->> '$.content.title', body ->> '$.content.url', queued_at,
      body ->> '$.content.witnesses.link'
    FROM staged JOIN feed ON feed.id = staged.feed;
`;

const JOURNAL_INDEXES = `
  UPDATE journal SET dedup = 'counts'
    WHERE EXISTS (SELECT 1 FROM seen WHERE seen.feed = journal.feed AND hash = link AND link_flag <> -1);
  CREATE INDEX history ON journal (position) WHERE position NOT NULL;
  CREATE INDEX history_by_channel ON journal (destination, channel, position) WHERE position NOT NULL;
  CREATE INDEX history_by_feed ON journal (feed, position) WHERE position NOT NULL;
  CREATE INDEX history_by_fold ON journal (fold, position) WHERE fold NOT NULL;
  CREATE INDEX journal_by_link ON journal (link) WHERE link NOT NULL;
  CREATE INDEX journal_by_alias ON journal (alias) WHERE alias NOT NULL;
  CREATE INDEX journal_discarded ON journal (feed, id, fate) WHERE fate IN ('dropped', 'repeat');
  CREATE INDEX unposted_by_age ON journal (at) WHERE position IS NULL AND fate <> 'waiting';
`;

const LARGE_WRITES = `
  CREATE TABLE large_write (id INTEGER PRIMARY KEY, batch TEXT NOT NULL, writer TEXT NOT NULL, body TEXT NOT NULL) STRICT;
  CREATE INDEX large_write_by_batch ON large_write (batch);
  CREATE INDEX queue_gathering ON queue (feed) WHERE status = 'gathering';
  CREATE INDEX private_queue_by_age ON queue (head) WHERE kind = 'private';
`;

export const TO_FORMAT_4 = [
  STATES_BY_FEED_ID,
  ONE_TABLE_OF_LAST_STATES,
  HISTORY_INTO_JOURNAL,
  LINES_INTO_POSTS,
  SCREENING_INTO_STAGED,
  JOURNAL_INDEXES,
  LARGE_WRITES,
].join('');
