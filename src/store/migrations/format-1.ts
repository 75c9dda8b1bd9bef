export const TO_FORMAT_1 = `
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
  `;
