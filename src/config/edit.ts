import { chmodSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { decodeText } from '../charset.js';
import { codeOf, messageOf, UserError } from '../errors.js';
import type { Secrets } from '../secrets.js';
import { oneLine } from '../wording.js';
import { type Config, type Feed, lowerAscii, placeLabelled } from './config.js';
import { parseConfig, readConfigFile } from './load.js';
import { addToMap, removeFromMap } from './yaml-edit.js';

export interface NewFeed {
  channel: string;
  name: string;
  url: string;
  trusted: boolean;
}

function feedsIn(config: Config, channel: string): Feed[] {
  return [...config.feeds.values()].filter(({ place }) => lowerAscii(place.label) === lowerAscii(channel));
}

/** A URL from outside as the config holds it: unable to name one of our secrets. */
export function asWritten(url: string): string {
  return url.replaceAll('${', '$%7B');
}

/** The feed of a channel that reads a URL already, if any. */
export function subscriber(config: Config, channel: string, url: string): Feed | undefined {
  return feedsIn(config, channel).find(({ settings }) => settings.url?.includes(asWritten(url)));
}

/** A short name from a feed's title, which no feed in `taken` has. */
export function freeName(title: string, url: string, taken: string[]): string {
  const words =
    oneLine(title)
      .split(/\s[-–—|:»]\s|: /)[0]
      ?.replace(/[[\]]/g, '')
      .trim() ?? '';
  const base =
    words && words.length <= 30 && words !== '<<' ? words : new URL(url).hostname.replace(/^www\./, '');
  let name = base;
  for (let number = 2; taken.includes(name); number++) name = `${base} ${number}`;
  return name;
}

export function namesIn(config: Config, channel: string): string[] {
  return feedsIn(config, channel).map(({ name }) => name);
}

export async function addFeeds(config: Config, feeds: NewFeed[], secrets: Secrets): Promise<void> {
  const byChannel = new Map<string, Map<string, unknown>>();
  for (const { channel, name, url, trusted } of feeds) {
    const label = placeLabelled(config, channel)?.label ?? channel;
    const settings = { url: asWritten(url), ...(!trusted && { trusted }) };
    byChannel.set(label, (byChannel.get(label) ?? new Map<string, unknown>()).set(name, settings));
  }
  await rewrite(config.path, secrets, (text) =>
    [...byChannel].reduce((edited, [label, added]) => addToMap(edited, ['feeds', label], added), text),
  );
}

export function removeFeed(config: Config, { place, name }: Feed, secrets: Secrets): Promise<void> {
  return rewrite(config.path, secrets, (text) => removeFromMap(text, ['feeds', place.label, name]));
}

/** Writes an edit only if the result is a valid config, in the encoding and line ends that the file had. */
async function rewrite(path: string, secrets: Secrets, edit: (text: string) => string): Promise<void> {
  const before = readConfigFile(path);
  const original = decodeText(before);
  const text = edit(original.replaceAll('\r\n', '\n'));
  await parseConfig(text, path, secrets);
  if (!readConfigFile(path).equals(before)) throw new UserError('The config changed meanwhile; try again');
  try {
    replaceFile(
      realpathSync(path),
      encodeLike(before, original.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text),
    );
  } catch (error) {
    throw new UserError(`Cannot write ${path}: ${messageOf(error)}`);
  }
}

function encodeLike(model: Buffer, text: string): Buffer {
  const mark = model.toString('hex', 0, 2);
  if (mark === 'fffe') return Buffer.from(`\ufeff${text}`, 'utf16le');
  if (mark === 'feff') return Buffer.from(`\ufeff${text}`, 'utf16le').swap16();
  return Buffer.from(mark === 'efbb' ? `\ufeff${text}` : text);
}

function replaceFile(path: string, bytes: Buffer): void {
  const draft = `${path}.${process.pid}.tmp`;
  const { mode, uid } = statSync(path);
  try {
    // A rename would give the file a new owner, and cannot replace a file that is mounted by itself.
    writeFileSync(draft, bytes, { mode: 0o600, flush: true });
    chmodSync(draft, mode);
    if (uid === statSync(draft).uid) return renameSync(draft, path);
  } catch (error) {
    if (!['EBUSY', 'EACCES', 'EROFS', 'EXDEV'].includes(codeOf(error))) throw error;
  } finally {
    rmSync(draft, { force: true });
  }
  writeFileSync(path, bytes);
}

/** A bare word means the channel of that name, unless it names a chat service. */
export function channelNamed(name: string, { services }: Config): string {
  const isComplete = /^(?:[\w.-]+\/)?[#&]/.test(name) || services.some((service) => service.name === name);
  return isComplete ? name : `#${name}`;
}
