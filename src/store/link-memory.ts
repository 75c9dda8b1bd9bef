import type { Sql } from './sql.js';

/** Where links lead, as learned from a redirect or a shortener. */
export interface LinkMemory {
  get(kind: string, url: string): string | undefined;
  set(kind: string, url: string, target: string): void;
}

export function storedLinks(sql: Sql): LinkMemory {
  return {
    get: (kind, url) => sql.value<string>('SELECT target FROM link WHERE kind = ? AND url = ?', kind, url),
    set: (kind, url, target) =>
      void sql.run('INSERT OR REPLACE INTO link VALUES (?, ?, ?)', kind, url, target),
  };
}
