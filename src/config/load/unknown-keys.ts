import { nearestWord } from '../../text/suggestions.js';
import { alternatives } from '../../text/wording.js';
import { configJsonSchema, type SchemaNode } from '../schema/global-schema.js';
import type { Path } from './problems.js';
import type { Mapping } from './yaml.js';

/** What other tools call our keys. */
const OTHER_NAMES: Record<string, string[]> = {
  host: ['server', 'servers', 'hostname', 'irc_server', 'network'],
  nick: ['nickname', 'botname'],
  admin: ['owner', 'owners'],
  password: ['pass', 'nickserv', 'nickserv_password', 'sasl', 'sasl_password'],
  period: ['interval', 'frequency', 'refresh', 'poll', 'poll_interval', 'every'],
  url: ['link', 'feed', 'rss', 'source', 'feed_url'],
  whitelist: ['include', 'allowlist', 'keywords'],
  blacklist: ['exclude', 'blocklist', 'denylist'],
  summary: ['description', 'content'],
};

const TLS = 'TLS is on unless you set "port", and "ssl_port" chooses its port';
const FILTER = 'did you mean "whitelist" or "blacklist"?';
/** Advice for unknown keys that match no single key of ours. */
const CURES: Record<string, string> = {
  ssl: TLS,
  tls: TLS,
  secure: TLS,
  channel: `a feed posts to the channel that it stands under, as in feeds: {'#news': {Blog: …}}; "channels" joins others`,
  filter: FILTER,
  filters: FILTER,
};
const FILTERS = ['whitelist', 'blacklist'];

const keysOf = (node: SchemaNode | undefined): string[] => Object.keys(node?.properties ?? {});
const isFeedNode = (node: SchemaNode | undefined): boolean => keysOf(node).includes('whitelist');

export function isFeedKey(key: string): boolean {
  return keysOf(configJsonSchema().properties?.defaults).includes(key);
}

/**
 * Says where a misplaced key belongs. `nodes` are the schema's maps from the top down to the one that has the
 * key.
 */
function homeOf(key: string, nodes: SchemaNode[]): string | undefined {
  const here = nodes.at(-1);
  const isInFeed = nodes.some(isFeedNode);
  if (!isInFeed && isFeedKey(key) && (keysOf(here).includes('defaults') || keysOf(here).includes('host')))
    return 'is a setting of a feed, so put it under "defaults" or under one feed';
  const children = Object.entries(here?.properties ?? {}).filter(([, child]) => keysOf(child).includes(key));
  if (children.length > 0 && !keysOf(nodes[0]).includes(key))
    return `belongs under ${alternatives(children.map(([name]) => `"${name}"`))}`;
  if (nodes.length > 2 && keysOf(nodes.at(-2)).includes(key)) return 'belongs one level further out';
  if (keysOf(nodes[0]).includes(key)) return 'belongs at the top level of the file, with no indentation';
  return undefined;
}

function meantBy(key: string, known: string[]): string | undefined {
  return known.find((ours) => OTHER_NAMES[ours]?.includes(key.toLowerCase())) ?? nearestWord(key, known);
}

function cureFor(key: string, nodes: SchemaNode[]): string | undefined {
  const home = homeOf(key, nodes);
  if (home) return `it ${home}`;
  if (Object.hasOwn(CURES, key)) return CURES[key];
  const meant = meantBy(key, keysOf(nodes.at(-1)));
  if (meant) return `did you mean "${meant}"?`;
  const elsewhere = meantBy(key, [...keysOf(nodes[0]), ...keysOf(nodes[0]?.properties?.defaults)]);
  const itsHome = elsewhere && homeOf(elsewhere, nodes);
  return itsHome ? `did you mean "${elsewhere}"? That ${itsHome}` : undefined;
}

/** The effect of ignoring the key, where that would surprise the user. */
function consequenceOf(key: string, map: Mapping, path: Path, here: SchemaNode | undefined): string {
  if (key === 'shorten') return ', so it keeps no link from the shortener';
  if (path.length === 0 && !map.host && meantBy(key, keysOf(here)) === 'host')
    return ', so posts go to the terminal';
  const filter = FILTERS.find((name) => name === path.at(-1));
  if (!filter) {
    const isFilter = CURES[key] === FILTER || FILTERS.includes(meantBy(key, keysOf(here)) ?? '');
    return isFilter ? ', so the filter lets everything through' : '';
  }
  const hasOtherRules = keysOf(here).some((known) => known !== 'explain' && known in map);
  if (!hasOtherRules) return ', so the filter lets everything through';
  return filter === 'blacklist'
    ? ', so this part of the filter lets everything through'
    : ', so no entry passes by it';
}

/** The warning for a key of the map at `path`. */
export function describeUnknownKey(key: string, map: Mapping, path: Path, nodes: SchemaNode[]): string {
  const cure = cureFor(key, nodes) ?? 'docs/settings.md lists the keys';
  return `unknown key, which is ignored${consequenceOf(key, map, path, nodes.at(-1))}; ${cure}`;
}
