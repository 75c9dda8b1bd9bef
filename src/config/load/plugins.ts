import { join } from 'node:path';
import { isRecord } from '../../parse/types.js';
import { PACKAGE_FOLDER } from '../../runtime/about.js';
import { messageOf } from '../../runtime/errors.js';
import type { UserModule } from '../../runtime/user-module.js';
import { suggestion } from '../../text/suggestions.js';
import type { Config, Plugin, PluginOutline } from '../config.js';
import { below, type LoadContext } from './context.js';
import { PLUGINS_FOLDER, readModules } from './module-files.js';
import { tryModule } from './probe.js';
import { BUILT_IN_COMMANDS } from './programs.js';

const SECRET_SETTING = /(?:^|[-_]|api)(?:token|secret|password|key)$/i;
const KINDS: Record<string, string> = {
  number: 'a number, without quotes',
  boolean: 'true or false, without quotes',
  string: 'text in quotes',
};

/** Cached by path, so that a reload of the config loads only the plugins that have changed. */
const outlines = new Map<string, { revision: string; outline: PluginOutline }>();

async function outlineFor(module: UserModule, timeLimit: number): Promise<PluginOutline> {
  const known = outlines.get(module.path);
  if (known?.revision === module.revision) return known.outline;
  const outline = await tryModule<PluginOutline>({ kind: 'plugin', module }, timeLimit);
  outlines.set(module.path, { revision: module.revision, outline });
  return outline;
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
    try {
      const module = modules.get(name);
      if (!module)
        throw new Error(
          `there is no ${PLUGINS_FOLDER}/${name}.js beside the config${suggestion(name, [...modules.keys()])}`,
        );
      const outline = await outlineFor(module, config.limits.parse.time);
      for (const command of outline.commands) {
        const owner = owners.get(command.name.toLowerCase());
        if (owner) throw new Error(`${owner} has a command "${command.name}" already; rename one of them`);
        owners.set(command.name.toLowerCase(), `the plugin ${name}`);
      }
      if (outline.defaults) checkSettings(settings, outline.defaults, below(context, ['plugins', name]));
      plugins.push({ name, module, settings: { ...outline.defaults, ...settings }, ...outline });
    } catch (error) {
      report(['plugins', name], messageOf(error));
    }
  }
  return plugins;
}
