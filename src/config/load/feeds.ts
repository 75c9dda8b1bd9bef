import { basename, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Reader } from '../../parse/index.js';
import { nextMoment } from '../../runtime/calendar.js';
import { messageOf, UserError } from '../../runtime/errors.js';
import { Secrets } from '../../runtime/secrets.js';
import { isLoopback, isWebUrl } from '../../text/links.js';
import { HOUR, MINUTE } from '../../text/units.js';
import { alternatives } from '../../text/wording.js';
import { type Feed, type Place, type Source } from '../config.js';
import { feedSchema, type FeedSettings, FORGES, parsers, URGENT_PERIOD } from '../schema/feed-schema.js';
import { readFlag } from '../schema/values.js';
import { below, type LoadContext, readTlsFiles, validate } from './context.js';
import { fingerprintsOf } from './fingerprints.js';
import { noteLikelyMistakes } from './likely-mistakes.js';
import { usableMentions } from './mentions.js';
import { ParserModules } from './parser-modules.js';
import type { Report } from './problems.js';
import { checkVariables } from './programs.js';
import { isMapping, type Mapping, type Value } from './yaml.js';

const GAPS_MEASURED = 8;
const SOURCE_KEYS = ['url', 'exec', 'hook'] as const;
const PARSER_KEYS = Object.keys(parsers) as (keyof typeof parsers)[];
const CREDENTIAL_KEYS = ['headers', 'body', 'client_cert', 'client_key'];
/** They say when a feed is read and what is posted, and hold no credential. */
const SHOWN_KEYS = [
  'period', 'schedule', ...PARSER_KEYS, 'whitelist', 'blacklist', 'where', 'max_age', 'updates', 'dedup', 'order',
  'max_wait', 'burst', 'digest', 'hours', 'timezone', 'mention',
]; // prettier-ignore

/** A filter that is a bare list is merged like the map that it stands for. */
function asMap(key: string, value: Value): Value {
  return Array.isArray(value) && (key === 'blacklist' || key === 'whitelist') ? { words: value } : value;
}

/** Lays a feed's settings over its defaults. Maps such as `message` are merged key by key. */
export function overlay(defaults: Mapping, own: Mapping): Mapping {
  const merged = { ...defaults };
  const replaced = [SOURCE_KEYS, PARSER_KEYS, ['period', 'schedule']]
    .filter((keys) => keys.some((key) => key in own))
    .flat();
  // Whoever named an untrusted feed must not be sent the credentials that are meant for the others.
  const withheld = readFlag(String(own.trusted)) === false ? CREDENTIAL_KEYS : [];
  for (const key of [...replaced, ...withheld]) delete merged[key];
  for (const [key, given] of Object.entries(own)) {
    const value = asMap(key, given);
    const inherited = asMap(key, merged[key] ?? {});
    merged[key] =
      key in merged && isMapping(value) && isMapping(inherited) ? { ...inherited, ...value } : value;
  }
  return merged;
}

export interface FeedContext extends LoadContext {
  modules: ParserModules;
  listens: boolean;
  /** The kind of chat service that the feed posts to, and whether that is sent its own form. */
  service?: { kind: string; isRich: boolean };
}

export function buildFeed(name: string, place: Place, raw: Mapping, context: FeedContext): Feed | undefined {
  const { report } = context;
  const [source, second] = SOURCE_KEYS.filter((key) => key in raw);
  if (!source) report([], 'needs a url (or exec, or hook)');
  if (second) report([second], `cannot stand beside ${source}; keep one of them`);
  const settings = validate(feedSchema, raw, report);
  if (!settings) return undefined;

  noteLikelyMistakes(settings, raw, report);
  const sources = sourcesOf(settings, context);
  if (settings.period && settings.schedule)
    report(['schedule'], 'cannot stand beside period; keep one of them');
  const period = periodOf(settings);
  if (
    period < MINUTE &&
    sources.some((each) => each.kind === 'http' && !isLoopback(new URL(each.url).hostname))
  ) {
    report([settings.schedule ? 'schedule' : 'period'], 'must be at least 1m for a remote host');
  }
  if (settings.hook && !context.listens)
    report(['hook'], 'needs http.listen, as http: {listen: 127.0.0.1:8080}');
  if (settings.exec) checkVariables(settings.exec, settings.env, below(context, ['exec']));
  const reader = readerOf(settings, context);
  const postsCards = Boolean(context.service?.isRich) && settings.message.title && !settings.message.template;
  return {
    name,
    place,
    section: place.label,
    sources,
    reader,
    period,
    priority: settings.priority ?? (settings.hook || period <= URGENT_PERIOD ? 'urgent' : 'normal'),
    // A notification's link is often private, and its sender is waiting.
    shorten: settings.shorten ?? !(settings.hook || postsCards),
    postsCards,
    mentions: usableMentions(settings.mention ?? [], context.service?.kind ?? 'irc', report),
    tls: readTlsFiles(settings, context),
    settings,
    shownSettings: Object.fromEntries(SHOWN_KEYS.flatMap((key) => (key in raw ? [[key, raw[key]]] : []))),
    ...fingerprintsOf(raw, reader, [name, place.label, sources[0]?.shown ?? '']),
  };
}

/** For a schedule, the shortest of its first few gaps. */
function periodOf({ period = HOUR, schedule }: FeedSettings): number {
  if (!schedule) return period;
  let shortest = Infinity;
  let moment = nextMoment(schedule, 0, 'UTC');
  for (let round = 0; round < GAPS_MEASURED; round++) {
    const next = nextMoment(schedule, moment, 'UTC');
    shortest = Math.min(shortest, next - moment);
    moment = next;
  }
  return shortest;
}

function sourcesOf(
  { url = [], exec, trusted }: FeedSettings,
  { folder, secrets, report }: LoadContext,
): Source[] {
  if (exec) return [{ kind: 'exec', command: exec, shown: exec[0] ?? '' }];
  return [...new Set(url)].flatMap((location): Source | [] => {
    const shown = secrets.hide(location);
    if (isWebUrl(location))
      return { kind: 'http', url: location, shown: shown.replace(/(?<=\/\/)[^/]*@/, '') };
    try {
      if (!trusted) throw new Error('a feed with trusted: false may only be HTTP(S)');
      const path = /^file:\/[^/]|^file:\/\//i.test(location)
        ? fileURLToPath(location)
        : location.replace(/^file:/i, '');
      return { kind: 'file', path: resolve(folder, path), shown };
    } catch (error) {
      report(['url'], `cannot use ${shown}: ${messageOf(error)}`);
      return [];
    }
  });
}

const STANDARD_READER: Reader = { format: 'feed', rules: undefined };

function readerOf(settings: FeedSettings, { modules, report }: FeedContext): Reader {
  const [key, second] = PARSER_KEYS.filter((each) => settings[each] !== undefined);
  if (second) report([second], `cannot stand beside ${key}; keep one of them`);
  const from = settings.hook?.from;
  if (from && key === 'watch') report([key], 'needs a url or exec to read; a hook has none');
  if (settings.hook?.events && !FORGES.includes(from ?? ''))
    report(['hook', 'events'], `is only used with hook.from: ${alternatives(FORGES)}`);
  if (from === 'json' && !key)
    report(['hook', 'from'], 'json needs a jmespath that picks title and link from the body');
  if (from && from !== 'json') {
    if (key) report([key], 'is only used with hook.from: json');
    return { format: 'hook', rules: { from, events: settings.hook?.events } };
  }
  if (!settings.parser)
    return key
      ? ({ format: key === 'jmes' ? 'jmespath' : key, rules: settings[key] } as Reader)
      : STANDARD_READER;
  try {
    return { format: 'parser', rules: modules.named(settings.parser) };
  } catch (error) {
    report(['parser'], messageOf(error));
    return STANDARD_READER;
  }
}

/** A feed with a URL and little else, to look at before it is in the config. */
export function feedForUrl(url: string, trusted: boolean = true, settings: Mapping = {}): Feed {
  const folder = process.cwd();
  const report: Report = ([key = 'url'], message) => {
    throw new UserError(key === 'url' ? `The URL ${message}` : `${key}: ${message}`, 2);
  };
  const context = {
    folder,
    environment: {},
    secrets: new Secrets(),
    report,
    modules: new ParserModules(folder),
    listens: false,
  };
  const name = isWebUrl(url) && URL.canParse(url) ? new URL(url).hostname : basename(url);
  return buildFeed(
    name,
    { destination: '', channel: '', label: '' },
    { new: 'all', ...settings, url, trusted: String(trusted) },
    context,
  ) as Feed;
}
