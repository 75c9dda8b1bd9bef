import { isRecord } from '../../parse/types.js';
import { importDefault, locatedError, placeIn, type UserModule } from '../../runtime/user-module.js';
import { readDuration } from '../../text/durations.js';
import { suggestion } from '../../text/suggestions.js';
import { SECOND } from '../../text/units.js';
import { alternatives } from '../../text/wording.js';
import { PLUGIN_EVENTS, type PluginOutline, ROLES } from '../config.js';

type Parts = Record<string, unknown>;

export async function loadPlugin(module: UserModule): Promise<Parts> {
  try {
    const exported = await importDefault(module);
    if (isRecord(exported)) return exported;
    throw new Error('it needs `export default { … }`, with entry, commands, on or every in it');
  } catch (error) {
    throw locatedError(error, module);
  }
}

/** What a plugin declares, as plain data. Throws if any of it would never be called. */
export function outlineOf(plugin: Parts, module: UserModule): PluginOutline {
  const lineWith = (text: string): number | undefined => {
    const index = module.source.indexOf(text);
    return index < 0 ? undefined : module.source.slice(0, index).split('\n').length;
  };
  const refuse = (key: string, why: string): never => {
    throw new Error(`${placeIn(module, lineWith(key))}: "${key}" ${why}`);
  };
  const partsOf = (key: string, value: unknown = {}, known?: readonly string[]): [string, unknown][] => {
    if (!isRecord(value)) return refuse(key, 'must be an object, as { … }');
    for (const name of Object.keys(value))
      if (known && !known.includes(name))
        refuse(name, `is unknown${suggestion(name, known) || `; it must be ${alternatives(known)}`}`);
    return Object.entries(value);
  };
  const outline: PluginOutline = { handlers: {}, commands: [], intervals: [] };
  const note = (path: string[], handler: unknown): void => {
    if (typeof handler !== 'function') refuse(path.at(-1) ?? '', 'must be a function');
    outline.handlers[path.join('/')] = { line: lineWith(String(handler)) };
  };

  partsOf('export default', plugin, ['entry', 'commands', 'on', 'every', 'defaults']);
  if (plugin.defaults !== undefined)
    outline.defaults = Object.fromEntries(partsOf('defaults', plugin.defaults));
  if (plugin.entry !== undefined) note(['entry'], plugin.entry);
  for (const [name, handler] of partsOf('on', plugin.on, PLUGIN_EVENTS)) note(['on', name], handler);
  for (const [name, handler] of partsOf('every', plugin.every)) {
    const length = readDuration(name) ?? 0;
    if (length < SECOND) refuse(name, "must be a duration of a second or more, as '1h'");
    note(['every', name], handler);
    outline.intervals.push({ name, length });
  }
  for (const [name, command] of partsOf('commands', plugin.commands)) {
    if (!/^[a-z][\w-]*$/i.test(name)) refuse(name, 'must be one word');
    if (!isRecord(command) || !command.run) refuse(name, 'needs a run function, as { run(request) { … } }');
    const {
      who = 'operator',
      help = '',
      usage = '',
      run,
    } = Object.fromEntries(partsOf(name, command, ['who', 'help', 'usage', 'run']));
    note(['commands', name, 'run'], run);
    const role = ROLES.find((each) => each === who) ?? refuse(String(who), `must be ${alternatives(ROLES)}`);
    outline.commands.push({ name, who: role, help: String(help), usage: String(usage) });
  }
  return outline;
}
