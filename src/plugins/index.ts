import type { Plugin, Role, Target } from '../config/config.js';
import type { ChatEvent, CommandRequest } from '../deliver/destination.js';
import { labelOf } from '../deliver/recorder.js';
import type { Intake } from '../intake/intake.js';
import type { Screening } from '../intake/stages/plugins.js';
import { UserError } from '../runtime/errors.js';
import type { Secrets } from '../runtime/secrets.js';
import type { ShownPost } from '../deliver/line.js';
import { entryForPlugin, entryFromPlugin, fieldsForPlugin } from './entry-view.js';
import { Intervals } from './intervals.js';
import { PluginRunner, type RunnerParts } from './runner.js';
import { type Audience, boundedLines, networkName, person, readSpeech, PluginOutput } from './speech.js';

const MOST_WAITING_EVENTS = 5000;

export interface PluginsParts extends RunnerParts {
  secrets: Secrets;
  /** Admits what a plugin says in a channel. */
  say: Intake['say'];
  onError(error: unknown): void;
}

function originOf({
  channel,
  destination,
  nick,
}: Pick<ChatEvent, 'channel' | 'destination' | 'nick'>): Audience {
  return channel ?? person(destination, nick);
}

/** All plugins, as the rest of the bot sees them. A plugin's thread starts with its first call. */
export class Plugins {
  private readonly runners = new Map<string, PluginRunner>();
  private readonly output: PluginOutput;
  private readonly intervals: Intervals;

  constructor(private readonly parts: PluginsParts) {
    this.output = new PluginOutput(parts);
    this.intervals = new Intervals(parts, (name, handler) => this.notify(this.runnerOf(name), handler));
  }

  apply(plugins: Plugin[], withIntervals: boolean): void {
    for (const [name, runner] of this.runners) {
      if (plugins.some((plugin) => plugin.name === name)) continue;
      runner.stop();
      this.runners.delete(name);
    }
    for (const plugin of plugins) {
      const runner = this.runners.get(plugin.name) ?? new PluginRunner(plugin, this.parts);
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

  async screen<Result>({
    plugin,
    feed,
    channel,
    isUrgent,
    content,
    keep,
  }: Screening<Result>): Promise<Result> {
    const runner = this.runnerOf(plugin);
    const argument = entryForPlugin(content, feed, channel);
    const censor = this.parts.secrets.censorFor(runner.plugin.settings);
    return runner.run({
      handler: 'entry',
      argument,
      isUrgent,
      settle: (returned) => keep(entryFromPlugin(returned, content, argument, censor)),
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
      isUrgent: true,
      settle: (returned) => {
        const { answers, addressed } = readSpeech(returned);
        this.output.speak(runner, { answers: [], addressed }, originOf(request));
        return boundedLines(answers);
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
      if (runner.backlog < MOST_WAITING_EVENTS) void this.notify(runner, handler, argument(), origin);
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
        settle: (returned) => this.output.speak(runner, readSpeech(returned), origin),
      });
    } catch (error) {
      if (!(error instanceof UserError)) this.parts.onError(error);
    }
  }
}
