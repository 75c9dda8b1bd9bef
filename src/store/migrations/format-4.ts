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

export const TO_FORMAT_4 = STATES_BY_FEED_ID;
