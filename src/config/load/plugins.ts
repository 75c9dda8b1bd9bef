import { join } from 'node:path';
import { isRecord } from '../../parse/types.js';
import { PACKAGE_FOLDER } from '../../runtime/about.js';
import { messageOf } from '../../runtime/errors.js';
import type { UserModule } from '../../runtime/user-module.js';
import { suggestion } from '../../text/suggestions.js';
import type { Config, Plugin, PluginOutline } from '../config.js';
import { below, type LoadContext } from './context.js';
import { PLUGINS_FOLDER, readModules } from './module-files.js';
import { LoadingTimeout, tryModule } from './probe.js';
import { BUILT_IN_COMMANDS } from './programs.js';

const SECRET_SETTING = /(?:^|[-_]|api)(?:token|secret|password|key)$/i;
const KINDS: Record<string, string> = {
  number: 'a number, without quotes',
  boolean: 'true or false, without quotes',
  string: 'text in quotes',
};

const NOTHING_DECLARED: PluginOutline = { handlers: {}, commands: [], intervals: [] };

interface Version {
  module: UserModule;
  outline: PluginOutline;
}

/** By the config's folder and the plugin's name, the last version that loaded. It goes on while a newer one is broken. */
const goodVersions = new Map<string, Version>();
/** By revision. Other faults are tried anew at each reload, since a missing package may have been installed. */
const timeouts = new Map<string, LoadingTimeout>();

async function outlineFor(
  module: UserModule,
  good: Version | undefined,
  timeLimit: number,
): Promise<PluginOutline> {
  if (good?.module.revision === module.revision) return good.outline;
  const trial = `${module.path} ${module.revision} ${timeLimit}`;
  const timeout = timeouts.get(trial);
  if (timeout) throw timeout;
  try {
    return (await tryModule({ kind: 'plugin', module }, timeLimit)) ?? NOTHING_DECLARED;
  } catch (error) {
    if (error instanceof LoadingTimeout) timeouts.set(trial, error);
    throw error;
  }
}

/** For a plugin that has never loaded. If it may have `entry`, entries must wait rather than go out unfiltered. */
function guessedVersion(module: UserModule | undefined, path: string): Version {
  const mayFilter = !module || /\bentry\b|['"]\.\.?\//.test(module.source);
  return {
    module: module ?? { path, source: '', revision: '' },
    outline: { ...NOTHING_DECLARED, handlers: mayFilter ? { entry: {} } : {} },
  };
}

function checkSettings(
  settings: Plugin['settings'],
  defaults: Plugin['settings'],
  { report }: LoadContext,
): void {
  for (const [key, value] of Object.entries(settings)) {
    const expected = KINDS[typeof defaults[key]];
    if (!Object.hasOwn(defaults, key))
      report([key], `unknown key, which is ignored${suggestion(key, Object.keys(defaults))}`, 'warning');
    else if (expected && typeof value !== typeof defaults[key]) report([key], `must be ${expected}`);
  }
}

/** `names` are the keys under `plugins`, including those with no value, which the settings leave out. */
export async function loadPlugins(names: string[], config: Config, context: LoadContext): Promise<Plugin[]> {
  const { secrets, report } = context;
  if (names.length === 0) return [];
  const modules = new Map(
    [PACKAGE_FOLDER, config.folder].flatMap((folder) => [
      ...readModules(join(folder, PLUGINS_FOLDER), names),
    ]),
  );
  const owners = new Map<string, string>([
    ...BUILT_IN_COMMANDS.map((name) => [name, 'the bot'] as const),
    ...Array.from(config.commands.keys(), (name) => [name, 'the config'] as const),
  ]);
  const plugins: Plugin[] = [];
  for (const name of names) {
    const settings = config.settings.plugins?.[name] ?? {};
    if (!isRecord(settings)) continue;
    for (const [key, value] of Object.entries(settings))
      if (SECRET_SETTING.test(key) && typeof value === 'string') secrets.add(value);
    const module = modules.get(name);
    const key = join(config.folder, PLUGINS_FOLDER, name);
    let broken: Plugin['broken'];
    try {
      if (!module)
        throw new Error(
          `there is no ${PLUGINS_FOLDER}/${name}.js beside the config${suggestion(name, [...modules.keys()])}`,
        );
      const outline = await outlineFor(module, goodVersions.get(key), config.limits.parse.time);
      const taken = outline.commands.find((command) => owners.has(command.name.toLowerCase()))?.name;
      if (taken)
        throw new Error(
          `${owners.get(taken.toLowerCase())} has a command "${taken}" already; rename one of them`,
        );
      goodVersions.set(key, { module, outline });
    } catch (error) {
      report(['plugins', name], messageOf(error), 'broken');
      broken = { reason: messageOf(error), hasOldVersion: goodVersions.has(key), isMissing: !module };
    }
    const version = goodVersions.get(key) ?? guessedVersion(module, `${key}.js`);
    const { defaults, commands } = version.outline;
    for (const command of commands) owners.set(command.name.toLowerCase(), `the plugin ${name}`);
    if (defaults && !broken) checkSettings(settings, defaults, below(context, ['plugins', name]));
    plugins.push({
      name,
      module: version.module,
      settings: { ...defaults, ...settings },
      ...version.outline,
      broken,
    });
  }
  return plugins;
}
