import type { Config } from '../config/config.js';
import type { BUILT_IN_COMMANDS, YieldingCommand } from '../config/load/programs.js';
import { add, quitWith, reload, remove } from './administer.js';
import { feeds, help, last, searchPosts } from './browse.js';
import type { Command } from './command.js';
import { more } from './more.js';
import { drop, flush, pause, read, resume } from './operate.js';
import { pluginCommands } from './plugin.js';
import { programCommand } from './program.js';
import { say } from './say.js';
import { status, statusReport } from './status.js';
import { why, whyReport } from './why.js';

const TABLE: Record<(typeof BUILT_IN_COMMANDS)[number] | YieldingCommand, Omit<Command, 'name'>> = {
  help: {
    usage: '[COMMAND]',
    permission: 'anyone',
    help: 'lists the commands, or explains one',
    handler: help,
  },
  feeds: { permission: 'anyone', help: "lists this channel's feeds", handler: feeds },
  last: {
    usage: '[FEED] [N]',
    permission: 'anyone',
    help: 'repeats the latest posts',
    quotesPosts: true,
    handler: last,
  },
  search: {
    usage: 'WORDS',
    permission: 'anyone',
    help: 'finds earlier posts',
    quotesPosts: true,
    handler: searchPosts,
  },
  more: {
    usage: '[FEED]',
    permission: 'anyone',
    help: 'sends you the next entries behind an "and 75 more" line',
    answersPrivately: true,
    quotesPosts: true,
    handler: more,
  },
  status: {
    usage: '[FEED]',
    permission: 'operator',
    help: 'says what waits, what fails, and why',
    handler: status,
    report: statusReport,
  },
  why: {
    usage: 'LINK or WORDS',
    permission: 'operator',
    help: 'says what became of an entry, and why',
    quotesPosts: true,
    handler: why,
    report: whyReport,
  },
  read: { usage: 'FEED', permission: 'operator', help: 'reads a feed now, past the cache', handler: read },
  pause: {
    usage: '[FEED or #channel] [DURATION]',
    permission: 'operator',
    help: 'holds posts back; reading goes on',
    handler: pause,
  },
  resume: {
    usage: '[FEED or #channel]',
    permission: 'operator',
    help: 'ends a pause, and retries refused lines',
    handler: resume,
  },
  flush: {
    usage: '[FEED or #channel]',
    permission: 'operator',
    help: 'sends now what waits for quiet, hours or a digest',
    handler: flush,
  },
  drop: { usage: 'FEED', permission: 'operator', help: "empties a feed's backlog", handler: drop },
  add: {
    usage: '[NAME] URL [#channel]',
    permission: 'admin',
    help: 'adds a feed to the config',
    handler: add,
  },
  remove: { usage: 'NAME', permission: 'admin', help: 'removes a feed from the config', handler: remove },
  reload: { permission: 'admin', help: 'loads the config again', handler: reload },
  say: { usage: '#channel TEXT', permission: 'admin', help: 'posts an urgent line', handler: say },
  exit: { permission: 'admin', help: 'stops the bot with status 0', handler: quitWith(0) },
  quit: { permission: 'admin', help: 'the same as exit', handler: quitWith(0) },
  fail: {
    permission: 'admin',
    help: 'stops the bot with status 1, so that it is restarted',
    handler: quitWith(1),
  },
};

export const COMMANDS: Command[] = Object.entries(TABLE).map(([name, command]) => ({ name, ...command }));

/** Ours, and those that the config and its plugins add. */
export function commandsOf({ commands, plugins }: Config): Command[] {
  const added = [
    ...Array.from(commands, ([name, settings]) => programCommand(name, settings)),
    ...plugins.flatMap(pluginCommands),
  ];
  return [...COMMANDS.filter(({ name }) => !added.some((command) => command.name === name)), ...added];
}
