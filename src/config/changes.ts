import { count } from '../wording.js';
import { type Config, describeFeed, type Feed } from './config.js';

const NAMED_AT_MOST = 3;

/** What an edit changed, in a few words. */
export function describeChanges(before: Config, after: Config): string {
  const missingFrom = <T>(map: ReadonlyMap<string, T>, other: ReadonlyMap<string, T>): T[] =>
    [...map].flatMap(([key, value]) => (other.has(key) ? [] : [value]));
  const listed = (verb: string, noun: string, names: string[]): string[] =>
    names.length === 0
      ? []
      : [`${verb} ${names.length > NAMED_AT_MOST ? count(names.length, noun) : names.join(', ')}`];
  const isEdited = ({ key, fingerprint }: Feed): boolean =>
    (before.feeds.get(key)?.fingerprint ?? fingerprint) !== fingerprint;
  const keys = Object.keys({ ...before.settings, ...after.settings }) as (keyof Config['settings'])[];
  const settings = keys.filter(
    (key) =>
      key !== 'taxonomies' && JSON.stringify(before.settings[key]) !== JSON.stringify(after.settings[key]),
  );

  const changes = [
    ...listed('added', 'feed', missingFrom(after.feeds, before.feeds).map(describeFeed)),
    ...listed('changed', 'feed', [...after.feeds.values()].filter(isEdited).map(describeFeed)),
    ...listed('removed', 'feed', missingFrom(before.feeds, after.feeds).map(describeFeed)),
    ...listed(
      'joining',
      'channel',
      missingFrom(after.places, before.places).map(({ label }) => label),
    ),
    ...listed(
      'leaving',
      'channel',
      missingFrom(before.places, after.places).map(({ label }) => label),
    ),
    ...listed('set', 'setting', settings),
  ];
  return changes.join('; ') || 'nothing changed';
}
