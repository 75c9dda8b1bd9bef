import { chmodSync, chownSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { parseConfig, readConfigFile } from '../config/load/load.js';
import { isMapping, YamlFile } from '../config/load/yaml.js';
import { codeOf, messageOf, UserError } from '../runtime/errors.js';
import type { Secrets } from '../runtime/secrets.js';
import { decode, encodeLike } from '../text/charset.js';

export interface Edit {
  apply(text: string): string;
  /** Makes the same change in the parsed values, where no anchor is shared. The result of `apply` must equal this. */
  intend(values: PlainValues): void;
  /** Tells the user how to make the edit by hand, if it is refused. */
  byHand: string;
}

export type PlainValues = Map<string, unknown>;

/**
 * A YAML value as nested Maps. Each use of an anchor gets its own copy, so a change to one leaves the others
 * alone.
 */
export function plainValuesOf(value: unknown): unknown {
  if (typeof value === 'boolean') return String(value);
  return isMapping(value)
    ? new Map(Object.entries(value).map(([key, child]) => [key, plainValuesOf(child)]))
    : value;
}

/** An empty map means the same as none. */
function withoutEmpty(value: unknown): unknown {
  if (!(value instanceof Map)) return value;
  const kept = [...value]
    .map(([key, child]) => [key, withoutEmpty(child)])
    .filter(([, child]) => child !== undefined);
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

function doesAsAsked(before: string, after: string, edit: Edit): boolean {
  const intended = plainValuesOf(new YamlFile(before).root) as PlainValues;
  edit.intend(intended);
  const { root, mistakes } = new YamlFile(after);
  return (
    mistakes.length === 0 && isDeepStrictEqual(withoutEmpty(plainValuesOf(root)), withoutEmpty(intended))
  );
}

/** Writes an edit only if the result is a valid config that differs by exactly what was asked. */
export async function rewriteConfig(path: string, secrets: Secrets, edit: Edit): Promise<void> {
  const before = readConfigFile(path);
  const { text: given, charset } = decode(before);
  const refusal = (why: string): UserError =>
    new UserError(`The config is unchanged: ${why}. ${edit.byHand}`);
  // YAML does not take a lone CR for the end of a line.
  const lineEnd = given.includes('\n') || !given.includes('\r') ? '\n' : '\r';
  const original = given.replaceAll(lineEnd, '\n');
  const text = edit.apply(original);
  if (!doesAsAsked(original, text, edit))
    throw refusal(
      'an anchor, an alias or a merge shares that part of it, so the edit would not do just what you asked',
    );
  await parseConfig(text, path, secrets);
  const bytes = encodeLike(before, text.replaceAll('\n', lineEnd));
  if (!bytes) throw refusal(`it is in ${charset}, in which the edit cannot be written; save it as UTF-8`);
  if (!readConfigFile(path).equals(before)) throw new UserError('The config changed meanwhile; try again');
  try {
    const file = realpathSync(path);
    if (!replaceWhole(file, bytes)) writeFileSync(file, bytes);
  } catch (error) {
    throw new UserError(`Cannot write ${path}: ${messageOf(error)}`);
  }
}

/**
 * Replaces a file by a rename, so that a crash cannot leave half of it. Gives false if that is not possible,
 * or would lose the file's owner, mode or hard links.
 */
function replaceWhole(path: string, bytes: Buffer): boolean {
  const draft = `${path}.${process.pid}.tmp`;
  const { mode, uid, gid, nlink } = statSync(path);
  if (nlink > 1) return false;
  try {
    writeFileSync(draft, bytes, { mode: 0o600, flush: true });
    chownSync(draft, uid, gid);
    chmodSync(draft, mode);
    renameSync(draft, path);
    return true;
  } catch (error) {
    // The file may be another user's, or mounted by itself.
    if (['EPERM', 'EINVAL', 'EBUSY', 'EACCES', 'EROFS', 'EXDEV'].includes(codeOf(error))) return false;
    throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}
