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

export const TO_FORMAT_4 = STATES_BY_FEED_ID + ONE_TABLE_OF_LAST_STATES;
