import type { Plugin, Role, Target } from '../config/config.js';
import type { ChatEvent, CommandRequest } from '../deliver/destination.js';
import type { ShownPost } from '../deliver/line.js';
import { labelOf } from '../deliver/recorder.js';
import type { Screening } from '../intake/stages/plugins.js';
import { UserError } from '../runtime/errors.js';
import { entryForPlugin, entryFromPlugin, fieldsForPlugin } from './entry-view.js';
import { Intervals } from './intervals.js';
import type { PluginSlice } from './plugin-store.js';
import { type Audience, readSpeech, type Speech, type Utterance } from './returns.js';
import { PluginRunner, type RunnerParts } from './runner.js';
import { networkName, type OutputParts, person, PluginOutput } from './speech.js';

const MOST_WAITING_EVENTS = 5000;

export type PluginsParts = Omit<RunnerParts, 'write'> & OutputParts;

function originOf({
  channel,
  destination,
  nick,
}: Pick<ChatEvent, 'channel' | 'destination' | 'nick'>): Audience {
  return channel ?? person(destination, nick);
}

/** What an operator must know of a plugin that does not load, as an alert's text and its cure. */
export function describeBroken({
  name,
  broken,
  handlers,
}: Plugin): { text: string; cure: string } | undefined {
  if (!broken) return undefined;
  const meanwhile = handlers.entry
    ? 'All new entries wait until you mend it or take it out of the config'
    : 'The bot goes on without it';
  return {
    text: `The plugin ${name} does not load: ${broken.reason}`,
    cure: broken.hasOldVersion ? 'Its old version goes on' : meanwhile,
  };
}

/** All plugins, as the rest of the bot sees them. A plugin's process starts with its first call. */
export class Plugins {
  private readonly runners = new Map<string, PluginRunner>();
  private readonly output: PluginOutput;
  private readonly intervals: Intervals;

  constructor(private readonly parts: PluginsParts) {
    this.output = new PluginOutput(parts);
    this.intervals = new Intervals(parts, (name, handler) => this.notify(this.runnerOf(name), handler));
    parts.store.largeWrites.define('plugin', (slice: PluginSlice) => this.write(slice));
  }

  apply(plugins: Plugin[], withIntervals: boolean): void {
    for (const [name, runner] of this.runners) {
      if (plugins.some((plugin) => plugin.name === name)) continue;
      runner.stop();
      this.runners.delete(name);
    }
    for (const plugin of plugins) {
      const known = this.runners.get(plugin.name);
      const fault =
        plugin.broken?.reason === known?.plugin.broken?.reason ? undefined : describeBroken(plugin);
      if (fault) this.parts.alert({ kind: 'plugin fails', subject: plugin.name, ...fault });
      const runner =
        known ?? new PluginRunner(plugin, { ...this.parts, write: (slice) => this.write(slice) });
      runner.update(plugin);
      this.runners.set(plugin.name, runner);
    }
    this.intervals.schedule(withIntervals ? plugins : []);
  }

  stop(): void {
    this.apply([], false);
  }

  async rested(): Promise<void> {
    for (const runner of this.runners.values()) await runner.rested();
  }

  troubles(): string[] {
    return [...this.runners.values()].flatMap(({ trouble }) => trouble ?? []);
  }

  async screen<Result>({ plugin, feed, channel, rank, content, keep }: Screening<Result>): Promise<Result> {
    const runner = this.runnerOf(plugin);
    const argument = entryForPlugin(content, feed, channel);
    const censor = this.parts.secrets.censorFor(runner.plugin.settings);
    return runner.run({
      handler: 'entry',
      argument,
      rank,
      read(returned) {
        const kept = entryFromPlugin(returned, content, argument, censor);
        return { finish: () => keep(kept) };
      },
    });
  }

  /** Gives the lines of the answer. What is addressed to somebody goes through the outbox. */
  async command(
    plugin: string,
    name: string,
    request: CommandRequest,
    given: { text: string; role: Role },
  ): Promise<string[]> {
    const account = await request.account();
    const runner = this.runnerOf(plugin);
    return runner.run({
      handler: `commands/${name}/run`,
      argument: { ...this.whereabouts(request), account, ...given },
      rank: 'urgent',
      read: (returned) => {
        const { answers, addressed } = readSpeech(returned);
        return {
          utterances: this.utterancesOf(runner, { answers: [], addressed }, originOf(request)),
          finish: () => this.output.linesOf(runner.plugin.settings, answers),
        };
      },
    });
  }

  saw(event: ChatEvent): void {
    const { kind, account, text, kicked } = event;
    this.broadcast(
      `on/${kind}`,
      () => ({ ...this.whereabouts(event), account, text, kicked }),
      originOf(event),
    );
  }

  posted({ destination, channel }: Target, post: ShownPost, folded: boolean): void {
    const target = { destination, channel };
    this.broadcast(
      'on/posted',
      () => ({ ...fieldsForPlugin(post, labelOf(target, this.parts.config())), folded }),
      target,
    );
  }

  /** The secrets are out before anything is stored. */
  private utterancesOf(runner: PluginRunner, speech: Speech, origin: Audience | undefined): Utterance[] {
    const utterances = this.output.address(runner, speech, origin);
    return utterances.map(({ audience, texts }) => ({
      audience,
      texts: this.output.linesOf(runner.plugin.settings, texts),
    }));
  }

  private write({ plugin, values = [], utterances = [] }: PluginSlice): void {
    for (const [key, json] of values) this.parts.store.pluginValues.set(plugin, key, json ?? undefined);
    for (const { audience, texts } of utterances) {
      if (this.output.queue(plugin, audience, texts)) continue;
      const { nick, channel, destination } = audience;
      const [where, cure] = nick
        ? ['to one person', '']
        : [`in ${channel || destination}`, `; "drop ${plugin}" discards those that wait`];
      this.runners
        .get(plugin)
        ?.report(
          `flood ${where}`,
          `The plugin ${plugin} says too much ${where}`,
          `Some of its lines are left out${cure}`,
        );
    }
  }

  private whereabouts({
    nick,
    channel,
    destination,
  }: Pick<ChatEvent, 'nick' | 'channel' | 'destination'>): object {
    const config = this.parts.config();
    return { nick, channel: channel && labelOf(channel, config), network: networkName(destination, config) };
  }

  private runnerOf(name: string): PluginRunner {
    const runner = this.runners.get(name);
    if (!runner) throw new UserError(`The plugin ${name} is not running`);
    return runner;
  }

  private broadcast(handler: string, argument: () => object, origin: Audience): void {
    for (const runner of this.runners.values()) {
      if (!runner.plugin.handlers[handler]) continue;
      if (runner.waitingEvents < MOST_WAITING_EVENTS) void this.notify(runner, handler, argument(), origin);
      else
        runner.report('behind', `The plugin ${runner.plugin.name} cannot keep up`, 'It misses some events');
    }
  }

  private async notify(
    runner: PluginRunner,
    handler: string,
    argument?: object,
    origin?: Audience,
  ): Promise<void> {
    try {
      await runner.run({
        handler,
        argument,
        rank: 'event',
        read: (returned) => ({
          utterances: this.utterancesOf(runner, readSpeech(returned), origin),
          finish() {},
        }),
      });
    } catch (error) {
      if (!(error instanceof UserError)) this.parts.onError(error);
    }
  }
}
