export const TO_FORMAT_3 = `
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
  `;
