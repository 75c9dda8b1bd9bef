/** `user_version` counts how many of these have run. Add to the end; never edit one that was released. */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE feed (
    id INTEGER PRIMARY KEY,
    destination TEXT NOT NULL,
    channel TEXT NOT NULL,
    name TEXT NOT NULL,
    UNIQUE (destination, channel, name)
  ) STRICT;

  -- Ordered by feed, so that a poll touches a few pages however large the table is.
  CREATE TABLE seen (
    feed INTEGER NOT NULL,
    hash INTEGER NOT NULL,
    partner INTEGER NOT NULL,
    PRIMARY KEY (feed, hash)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    destination TEXT NOT NULL,
    channel TEXT NOT NULL,
    kind TEXT NOT NULL,
    level INTEGER NOT NULL,
    idle INTEGER NOT NULL,
    hold TEXT NOT NULL,
    feed INTEGER,
    tag TEXT NOT NULL,
    queued_at INTEGER NOT NULL,
    body TEXT NOT NULL
  ) STRICT;
  CREATE INDEX outbox_by_lane ON outbox (destination, channel, hold, kind, level, idle, id, queued_at);
  CREATE INDEX outbox_by_feed ON outbox (feed, tag);

  CREATE TABLE history (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    destination TEXT NOT NULL,
    channel TEXT NOT NULL,
    feed TEXT NOT NULL,
    title TEXT NOT NULL,
    url TEXT NOT NULL,
    posted_at INTEGER NOT NULL
  ) STRICT;
  CREATE INDEX history_by_channel ON history (destination, channel, id);
  CREATE VIRTUAL TABLE history_words USING fts5 (feed, title, content = history, content_rowid = id);
  CREATE TRIGGER history_added AFTER INSERT ON history BEGIN
    INSERT INTO history_words (rowid, feed, title) VALUES (new.id, new.feed, new.title);
  END;
  CREATE TRIGGER history_pruned AFTER DELETE ON history BEGIN
    INSERT INTO history_words (history_words, rowid, feed, title) VALUES ('delete', old.id, old.feed, old.title);
  END;

  CREATE TABLE publication (
    id INTEGER PRIMARY KEY,
    feed INTEGER NOT NULL,
    batch TEXT NOT NULL,
    channel TEXT NOT NULL,
    posted_at INTEGER NOT NULL,
    cells TEXT NOT NULL
  ) STRICT;

  CREATE TABLE link (
    kind TEXT NOT NULL,
    url TEXT NOT NULL,
    target TEXT NOT NULL,
    PRIMARY KEY (kind, url)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE state (
    kind TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (kind, key)
  ) STRICT, WITHOUT ROWID;

  -- The rows of irc-rss-feed-bot's posts.v2.db, and the feeds among them.
  CREATE TABLE legacy_post (
    channel INTEGER NOT NULL,
    feed INTEGER NOT NULL,
    url INTEGER NOT NULL,
    PRIMARY KEY (channel, feed, url)
  ) STRICT, WITHOUT ROWID;
  CREATE TABLE legacy_feed (
    channel INTEGER NOT NULL,
    feed INTEGER NOT NULL,
    PRIMARY KEY (channel, feed)
  ) STRICT, WITHOUT ROWID;
  `,
  `
  -- What an entry looked like when it was last met. Null in the rows of format 1.
  ALTER TABLE seen ADD COLUMN traits TEXT;

  -- By a hash of the link, which may hold a secret.
  CREATE TABLE link_target (
    hash INTEGER PRIMARY KEY,
    target TEXT NOT NULL,
    learned_at INTEGER NOT NULL
  ) STRICT;
  INSERT OR IGNORE INTO link_target SELECT key_of(kind || ' ' || url), target, unixepoch() * 1000 FROM link;
  CREATE INDEX link_target_by_age ON link_target (learned_at);
  DROP TABLE link;

  -- What the waiting lines of one feed have in common, so that counting or pausing them touches one row.
  CREATE TABLE queue (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    destination TEXT NOT NULL,
    channel TEXT NOT NULL,
    kind TEXT NOT NULL,
    level INTEGER NOT NULL,
    idle INTEGER NOT NULL,
    hold TEXT NOT NULL,
    feed INTEGER,
    count INTEGER NOT NULL DEFAULT 0,
    head INTEGER,
    timing TEXT NOT NULL DEFAULT '',
    released INTEGER NOT NULL DEFAULT 0,
    flushed INTEGER NOT NULL DEFAULT 0,
    fold INTEGER
  ) STRICT;
  INSERT INTO queue SELECT NULL, destination, channel, kind, level, idle, hold, feed, count(*), min(id), '', 0, 0, NULL
    FROM outbox GROUP BY destination, channel, kind, level, idle, hold, feed;
  CREATE INDEX queue_by_lane ON queue (destination, channel, hold, kind, level, idle, timing, released, flushed, head);
  CREATE INDEX queue_by_fold ON queue (fold) WHERE fold NOT NULL;
  CREATE INDEX queue_by_feed ON queue (feed);

  ALTER TABLE outbox RENAME TO old_outbox;
  CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    queue INTEGER NOT NULL,
    tag TEXT NOT NULL,
    queued_at INTEGER NOT NULL,
    body TEXT NOT NULL
  ) STRICT;
  UPDATE sqlite_sequence SET name = 'outbox' WHERE name = 'old_outbox';
  INSERT INTO outbox SELECT old.id, queue.id, tag, queued_at, body
    FROM old_outbox AS old CROSS JOIN queue INDEXED BY queue_by_feed
    USING (destination, channel, kind, level, idle, hold) WHERE queue.feed IS old.feed;
  DROP TABLE old_outbox;
  CREATE INDEX outbox_by_queue ON outbox (queue);
  CREATE INDEX outbox_by_tag ON outbox (queue, tag);
  CREATE TRIGGER outbox_added AFTER INSERT ON outbox BEGIN
    UPDATE queue SET count = count + 1, head = min(coalesce(head, new.id), new.id) WHERE id = new.queue;
  END;
  CREATE TRIGGER outbox_removed AFTER DELETE ON outbox BEGIN
    UPDATE queue SET count = count - 1, head = (SELECT min(id) FROM outbox WHERE queue = old.queue)
      WHERE id = old.queue;
    DELETE FROM queue WHERE id = old.queue AND count = 0;
  END;

  -- The entries that one line stood for, and how far each person has read them.
  CREATE TABLE fold (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    token TEXT NOT NULL UNIQUE,
    feed INTEGER NOT NULL,
    count INTEGER NOT NULL,
    made_at INTEGER NOT NULL
  ) STRICT;
  CREATE INDEX fold_by_feed ON fold (feed);
  CREATE TABLE fold_reader (
    fold INTEGER NOT NULL,
    reader TEXT NOT NULL,
    count INTEGER NOT NULL,
    PRIMARY KEY (fold, reader)
  ) STRICT, WITHOUT ROWID;
  ALTER TABLE history ADD COLUMN fold INTEGER;
  CREATE INDEX history_by_fold ON history (fold) WHERE fold NOT NULL;

  -- The last value of each watched page, and a new one that waits to be confirmed.
  CREATE TABLE watch (
    feed INTEGER NOT NULL,
    page TEXT NOT NULL,
    rules TEXT NOT NULL,
    value TEXT NOT NULL,
    pending TEXT,
    reads INTEGER NOT NULL,
    PRIMARY KEY (feed, page)
  ) STRICT;

  -- What a hook last said of each thing that its sender brings up again, such as a group of alerts.
  CREATE TABLE told (
    feed INTEGER NOT NULL,
    subject TEXT NOT NULL,
    state TEXT NOT NULL,
    told_at INTEGER NOT NULL,
    PRIMARY KEY (feed, subject)
  ) STRICT;
  CREATE INDEX told_by_time ON told (feed, told_at);

  -- A hash of what a feed reads, by which it is known under another name.
  ALTER TABLE feed ADD COLUMN source INTEGER;
  -- Since when a feed has been missing from the config, and whether its hashes were deleted for that.
  ALTER TABLE feed ADD COLUMN removed_at INTEGER;
  ALTER TABLE feed ADD COLUMN was_forgotten INTEGER NOT NULL DEFAULT 0;

  -- A prefix query in this index could hold the bot up for seconds.
  DROP TRIGGER history_added;
  DROP TRIGGER history_pruned;
  DROP TABLE history_words;
  `,
  `
  CREATE INDEX history_by_feed ON history (destination, channel, feed, id);

  -- New entries that plugins have yet to see, each with the names of those that have let it pass.
  CREATE TABLE screening (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    feed INTEGER NOT NULL,
    queued_at INTEGER NOT NULL,
    entry TEXT NOT NULL,
    passed TEXT NOT NULL
  ) STRICT;
  CREATE INDEX screening_by_feed ON screening (feed, queued_at);

  CREATE TABLE plugin_value (
    plugin TEXT NOT NULL,
    key TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (plugin, key)
  ) STRICT;
  `,
];
