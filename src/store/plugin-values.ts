import type { Sql } from './sql.js';

/** What plugins keep, as JSON. Each has keys of its own. */
export class PluginValues {
  constructor(private readonly sql: Sql) {}

  get(plugin: string, key: string): string | undefined {
    return this.sql.value('SELECT value FROM plugin_value WHERE plugin = ? AND key = ?', plugin, key);
  }

  set(plugin: string, key: string, json: string | undefined): void {
    if (json === undefined)
      this.sql.run('DELETE FROM plugin_value WHERE plugin = ? AND key = ?', plugin, key);
    else this.sql.run('INSERT OR REPLACE INTO plugin_value VALUES (?, ?, ?)', plugin, key, json);
  }

  keys(plugin: string, prefix: string): string[] {
    const query = 'SELECT key FROM plugin_value WHERE plugin = ? AND key >= ? AND key < ?';
    return this.sql.rows<{ key: string }>(query, plugin, prefix, `${prefix}\u{10ffff}`).map(({ key }) => key);
  }
}
