import { alternatives } from '../../text/wording.js';
import type { Config } from '../config.js';
import { type GlobalSettings, RICH_SERVICES, services } from '../schema/global-schema.js';
import { readFlag } from '../schema/values.js';
import type { FeedContext } from './feeds.js';
import { below, type LoadContext } from './context.js';
import { checkProgram } from './programs.js';
import { isMapping, type Mapping } from './yaml.js';

const KINDS = [...(Object.keys(services) as (keyof typeof services)[]), 'exec' as const];

/**
 * Reads the raw YAML, not the validated settings, so that feeds can be checked even if a destination has a
 * mistake.
 */
export function serviceNamed(name: string, { destinations }: Mapping): FeedContext['service'] {
  const settings = isMapping(destinations) ? destinations[name] : undefined;
  if (!isMapping(settings)) return undefined;
  const kind = KINDS.find((each) => each in settings) ?? '';
  return { kind, isRich: RICH_SERVICES.includes(kind) && !readFlag(String(settings.plain)) };
}

export function buildServices(
  { destinations = {} }: GlobalSettings,
  context: LoadContext,
): Config['services'] {
  const { report } = context;
  return Object.entries(destinations).map(([name, settings]) => {
    const path = ['destinations', name];
    if (!/^[\w.-]+$/.test(name)) report(path, 'must be one word, with no #');
    if (KINDS.filter((kind) => settings[kind]).length !== 1)
      report(path, `needs exactly one of ${alternatives(KINDS)}`);
    if (settings.ntfy && new URL(settings.ntfy.url).pathname.length < 2) {
      report([...path, 'ntfy'], 'needs the topic in its URL, as https://ntfy.sh/mytopic');
    }
    if (settings.exec)
      checkProgram(
        settings.exec,
        settings.env,
        ['{text}', '{title}', '{url}', '{feed}'],
        below(context, [...path, 'exec']),
      );
    else if (settings.env) report([...path, 'env'], 'is only used with exec');
    return { id: `chat:${name}`, name, settings };
  });
}
