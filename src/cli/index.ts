import { Command, CommanderError, Option } from 'commander';
import { VERSION } from '../runtime/about.js';
import { UserError } from '../runtime/errors.js';
import { createLog, LOG_LEVELS, type LogOptions } from '../runtime/log.js';
import { Secrets } from '../runtime/secrets.js';
import type { Invocation } from './invocation.js';

const EXAMPLES = `
Examples:
  feedcrier init                      write a starter config here
  feedcrier                           run the bot
  feedcrier add https://example.org/blog --channel '#news'
  feedcrier preview Blog --explain    see what a feed would post, and why not the rest
  feedcrier why night ferry           find out why an entry was not posted
  echo done | feedcrier say '#ops'    post through the running bot

Exit status: 0 success, 1 failure, 2 bad usage or bad config.`;

type Subcommand = (context: Invocation) => Promise<number>;
type Choose = (subcommand: Subcommand) => void;

function withWishes(command: Command): Command {
  return command
    .addOption(new Option('--as <way>', 'follow a URL in this way alone').choices(['feed', 'list', 'page']))
    .option('--like <text>', 'a headline of the list that you want')
    .option('--css <selector>', 'matches each entry; with --as page, the text to watch');
}

/** Each subcommand loads only when it is chosen. */
function define(program: Command, choose: Choose): void {
  program
    .command('run', { isDefault: true })
    .description('run the bot (the default)')
    .option('--once', 'read every feed now, deliver what is new, and exit')
    .allowExcessArguments()
    .action((options: { once?: boolean }, { args }: Command) => {
      if (args.length > 0) program.error(`error: unknown command '${args[0]}'`);
      choose(async (context) => (await import('./run.js')).run(context, options));
    });
  program
    .command('check')
    .description('validate the config, without touching the network')
    .option('--strict', 'fail on warnings too')
    .action((options: { strict?: boolean }) =>
      choose(async (context) => (await import('./check.js')).check(context, options)),
    );
  withWishes(program.command('preview'))
    .description('show what would be posted; changes nothing')
    .argument('[feed-or-url]', "a feed's name, a channel, or a URL; unset: all feeds")
    .option('--explain', 'also show each dropped entry, and the rule that dropped it')
    .option('--raw', 'show the records as the parser gave them')
    .option('--json', 'print JSON Lines')
    .action((target: string | undefined, options: object) =>
      choose(async (context) => (await import('./preview.js')).preview(context, target, options)),
    );
  program
    .command('why')
    .description('say what became of an entry, and which rule, plugin or post caused that')
    .argument('<link-or-words...>', 'its link, or words of its title')
    .option('--json', 'print JSON Lines')
    .action((words: string[], { json }: { json?: boolean }) =>
      choose(async (context) => (await import('./why.js')).explainFates(context, words, json)),
    );
  program
    .command('init')
    .description('write a starter config: for a network, or else with samples for the terminal')
    .option('--host <host>', 'the IRC server, with TLS; HOST:PORT if the port is not 6697')
    .option('--port <port>', 'the port: 6697 means TLS, and any other means plain text')
    .option('--nick <nick>', "the bot's nick")
    .option('--channel <channel>', "where it posts, in quotes: '#news'")
    .option('--admin <who>', 'who may command it: account:NAME, or nick!user@host')
    .action((options: object) =>
      choose(async (context) => (await import('./init.js')).init(context, options)),
    );
  withWishes(program.command('add'))
    .description('work out how to follow a URL, and add it to the config')
    .argument('<url>', 'a feed, or any page')
    .option('--channel <channel>', "where it posts, in quotes: '#news'; unset: the config's only channel")
    .option('--name <name>', "the feed's name; unset: from its title")
    .action((url: string, options: object) =>
      choose(async (context) => (await import('./add.js')).addFromUrl(context, url, options)),
    );
  program
    .command('remove')
    .description('take a feed out of the config')
    .argument('<name...>')
    .option('--channel <channel>', 'which one, if several channels have a feed of that name')
    .action((name: string[], options: object) =>
      choose(async (context) => (await import('./remove.js')).removeNamed(context, name.join(' '), options)),
    );
  const opml = program.command('opml').description('move subscriptions in and out');
  opml
    .command('import')
    .description('add the feeds of an OPML file to the config')
    .argument('<file>')
    .option('--channel <channel>', 'where they all post; unset: each folder becomes a channel')
    .action((file: string, options: object) =>
      choose(async (context) => (await import('./opml.js')).importOpml(context, file, options)),
    );
  opml
    .command('export')
    .description('print the feeds as OPML')
    .action(() => choose(async (context) => (await import('./opml.js')).exportOpml(context)));
  program
    .command('backup')
    .description('copy the database safely, also while the bot runs')
    .argument('<file>')
    .action((file: string) => choose(async (context) => (await import('./backup.js')).backup(context, file)));
}

function defineForRunningBot(program: Command, choose: Choose): void {
  program
    .command('status')
    .description('ask the running bot what waits, what fails, and why')
    .argument('[feed...]')
    .option('--json', 'print one JSON object')
    .action((feed: string[], { json }: { json?: boolean }) =>
      choose(async (context) => (await import('./shell.js')).showStatus(context, feed, json)),
    );
  program
    .command('say')
    .description('have the running bot post a line')
    .argument('<channel>', "in quotes: '#ops'")
    .argument('[text...]', 'unset: each line of standard input')
    .showHelpAfterError("Put a channel in quotes, as '#ops', because the shell takes a bare # for a comment.")
    .action((channel: string, words: string[]) =>
      choose(async (context) => (await import('./shell.js')).sayLines(context, channel, words)),
    );
  program
    .command('do')
    .description('run a chat command in the running bot, as an admin')
    .argument('<command...>')
    .action((words: string[]) =>
      choose(async (context) => (await import('./shell.js')).doCommand(context, words)),
    );
  program
    .command('health')
    .description("exit with 0 if the bot runs and is well, for a container's health check")
    .action(() => choose(async (context) => (await import('./health.js')).health(context)));
}

export async function main(argv: string[]): Promise<number> {
  const program = new Command('feedcrier')
    .description('Posts feeds and notifications to IRC, and loses none of them.')
    .version(VERSION)
    .option('-c, --config <file>', 'the config file; also --config-path', 'config.yaml')
    .addOption(new Option('--config-path <file>').hideHelp())
    .addOption(new Option('--log-level <level>', 'what to log').choices(LOG_LEVELS).default('info'))
    .addOption(new Option('--log-format <format>', 'how to log').choices(['text', 'json']).default('text'))
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('See feedcrier --help.')
    .helpCommand(true)
    .addHelpText('after', EXAMPLES)
    .exitOverride();
  // A reader that has had enough, such as `head`, is no fault of ours.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);

  let subcommand: Subcommand | undefined;
  for (const defineSome of [define, defineForRunningBot])
    defineSome(program, (chosen) => (subcommand = chosen));
  try {
    program.parse(argv);
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    return error.exitCode === 0 ? 0 : 2;
  }

  const options = program.opts<LogOptions & { config: string; configPath?: string }>();
  const secrets = new Secrets();
  const log = createLog(options, secrets);
  try {
    return (await subcommand?.({ configPath: options.configPath ?? options.config, log, secrets })) ?? 2;
  } catch (error) {
    const text =
      error instanceof UserError
        ? error.message
        : `Unexpected error: ${error instanceof Error ? error.stack : String(error)}`;
    if (options.logFormat === 'json') text.split('\n').forEach(log.error);
    else process.stderr.write(`${secrets.hide(text)}\n`);
    return error instanceof UserError ? error.exitStatus : 1;
  }
}
