import type { Reader } from '../../parse/index.js';
import { digestOf } from '../../runtime/hash.js';
import type { Feed } from '../config.js';
import { scopeOfSetting } from '../schema/feed-schema.js';
import type { Aspect } from '../schema/scopes.js';
import type { Mapping } from './yaml.js';

const ASPECT_DIGITS = 8;

/** These are stored, and another recipe would make every feed look edited. `names` are what a `format` may put in. */
export function fingerprintsOf(
  raw: Mapping,
  reader: Reader,
  names: string[],
): Pick<Feed, 'fingerprint' | 'aspects'> {
  const settings = Object.keys(raw)
    .sort()
    .map((key) => [key, raw[key]] as const);
  const moduleRevision = reader.format === 'parser' && reader.rules.revision;
  const ofAspect = (aspect: Aspect, more?: unknown): string =>
    digestOf(
      JSON.stringify([settings.filter(([key]) => scopeOfSetting(key).changes === aspect), more]),
    ).slice(0, ASPECT_DIGITS);
  return {
    fingerprint: digestOf(JSON.stringify([settings, moduleRevision])),
    aspects: {
      reading: ofAspect('reading', moduleRevision),
      filters: ofAspect('filters'),
      rewrites: ofAspect('rewrites', JSON.stringify(raw.format ?? '').includes('{feed') && names),
    },
  };
}
