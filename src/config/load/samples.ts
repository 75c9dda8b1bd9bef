import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { PACKAGE_FOLDER } from '../../runtime/about.js';
import { isMapping, type Value } from './yaml.js';

export const SAMPLES_LEFT_OUT =
  "the sample feeds are made up, so they are not posted to a network. Delete them, and add a real one: feedcrier add URL --channel '#yours'";

/** Whether a feed reads one of the starter config's sample files. An edited file no longer counts as a sample. */
export function isSample(feed: Value | undefined, folder: string): boolean {
  const url = isMapping(feed) && feed.url;
  if (typeof url !== 'string' || !/^\.\/samples\/[\w.]+$/.test(url)) return false;
  try {
    const [theirs, ours] = [resolve(folder, url), join(PACKAGE_FOLDER, url)].map((path) =>
      readFileSync(path, 'utf8'),
    );
    return theirs === ours;
  } catch {
    return false;
  }
}
