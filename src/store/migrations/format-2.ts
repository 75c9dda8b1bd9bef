export const TO_FORMAT_2 = `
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
  `;
