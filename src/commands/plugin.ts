import type { Plugin } from '../config/config.js';
import { PluginFault } from '../plugins/process.js';
import { UserError } from '../runtime/errors.js';
import { linkedMessage } from '../text/message.js';
import type { Command } from './command.js';

export function pluginCommands({ name: plugin, commands }: Plugin): Command[] {
  return commands.map(({ name, who, help, usage }) => ({
    name: name.toLowerCase(),
    usage,
    permission: who,
    help: help || `comes from the plugin ${plugin}`,
    async handler({ bot, request, role, args }) {
      try {
        const lines = await bot.plugins.command(plugin, name, request, { text: args, role });
        return lines.map((line) => linkedMessage(bot.secrets.hide(line)));
      } catch (error) {
        if (!(error instanceof PluginFault)) throw error;
        throw new UserError('That failed; the log says why');
      }
    },
  }));
}
