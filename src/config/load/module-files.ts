import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { digestOf } from '../../runtime/hash.js';
import type { UserModule } from '../../runtime/user-module.js';

export const PARSERS_FOLDER = 'parsers';
export const PLUGINS_FOLDER = 'plugins';
const EXTENSION = /\.[cm]?js$/;

export function moduleName(path: string): string {
  return basename(path).replace(EXTENSION, '');
}

export function moduleFiles(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => EXTENSION.test(name) && name[0] !== '.');
    return names.map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/**
 * A folder's modules by name. They may import each other, so an edit to one changes the revision of all. An
 * edit to one that is named in `standsAlone` changes only its own.
 */
export function readModules(folder: string, standsAlone: string[] = []): Map<string, UserModule> {
  const files = moduleFiles(folder).map((path) => ({ path, source: readFileSync(path, 'utf8') }));
  return new Map(
    files.map((file) => {
      const related = files.filter(
        (other) => other === file || !standsAlone.includes(moduleName(other.path)),
      );
      return [
        moduleName(file.path),
        { ...file, revision: digestOf(JSON.stringify(related.map(({ source }) => source))) },
      ];
    }),
  );
}
