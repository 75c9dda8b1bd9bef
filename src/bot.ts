import { join } from 'node:path';
import type { Alert } from './alerts/alerts.js';
import { Commands } from './commands/index.js';
import { answerShell } from './commands/shell.js';
import type { Config } from './config/config.js';
import { Core } from './core.js';
import { Publisher } from './deliver/publisher.js';
import { planDestinations } from './destinations/index.js';
import { DiskCache } from './fetch/cache.js';
import { Shortener } from './fetch/shortener.js';

import type { ConfigWatcher } from './operate/config-watcher.js';
import { ControlSocket } from './operate/control-socket.js';
import type { BotView } from './operate/overview.js';
import { Reloader } from './operate/reloader.js';
import { Upkeep } from './operate/upkeep.js';
import { Plugins } from './plugins/index.js';
import { falseValidatorAlert } from './poll/health.js';

import { ReadingTools } from './read/tools.js';
import { type Clock, within } from './runtime/clock.js';
import type { Log } from './runtime/log.js';
import type { Secrets } from './runtime/secrets.js';
import { Cooldowns } from './store/cooldowns.js';
import { StorageError, Store } from './store/store.js';
import { SECOND } from './text/units.js';
import { WebServer } from './web/server.js';

/** For plugins to hear of the last posts. */
const LAST_EVENTS_TIME = SECOND;

export interface BotOptions {
  clock: Clock;
  log: Log;
  secrets: Secrets;
  watcher: ConfigWatcher;
  /** Reads every feed now, and takes no commands, edits or requests. */
  once: boolean;
  /** An admin asked the bot to stop. */
  quit(status: number, reason: string): void;
}

/** Builds the parts, and starts, reloads and stops them. */
export class Bot {
  readonly view: BotView;
  readonly reloader: Reloader;
  private readonly reading: ReadingTools;
  private readonly core: Core;
  private readonly publisher: Publisher;
  private readonly plugins: Plugins;
  private readonly web: WebServer;
  private readonly control: ControlSocket;
  private readonly upkeep: Upkeep;
  private readonly serviceCooldowns: Cooldowns;
  private isStopping = false;

  constructor(
    private config: Config,
    private readonly options: BotOptions,
  ) {
    const { clock, log, secrets, watcher, quit } = options;
    const store = Store.open(config.folder, clock, log);
    const onError = (error: unknown): void => this.report(error);
    const base = { clock, log, secrets, store, onError, config: () => this.config };

    const alert = (each: Alert): void => this.core.alerts.raise(each);
    this.serviceCooldowns = new Cooldowns(clock, store.state('service'));

    const cache = new DiskCache(join(config.folder, 'cache'), () => this.config.limits.cache, log);
    const reading = (this.reading = new ReadingTools(base, {
      cache,
      onFalseValidator: (finding) => alert(falseValidatorAlert(finding)),
    }));
    const { http, client, reader } = reading;
    const plugins = (this.plugins = new Plugins({
      ...base,
      client,
      alert,
      say: (...words) => intake.say(...words),
    }));
    const core = (this.core = new Core({
      ...base,
      reader,
      shortener: new Shortener(http, store.links, clock, log),
      screen: (screening) => plugins.screen(screening),
      onCommand: (request): boolean => commands.take(request),
      onChatEvent: (event) => plugins.saw(event),
      onPosted: (target, posts, areFolded) => {
        this.publisher.wake();
        for (const post of posts) plugins.posted(target, post, areFolded);
      },
    }));
    const { poller, stages, delivery, recorder, pauses, webhooks } = core;
    const intake: Core['intake'] = core.intake;
    this.publisher = new Publisher({ ...base, http, alerts: core.alerts });

    this.view = {
      ...base,
      poller,
      stages,
      delivery,
      recorder,
      pauses,
      startedAt: clock.now(),
      pluginTroubles: () => plugins.troubles(),
      uptime: () => core.uptime(),
      isConfigRefused: () => this.reloader.hasRefused,
    };
    this.reloader = new Reloader({
      ...base,
      watcher,
      apply: (next) => this.apply(next),
      alert,
    });
    const controls = { ...this.view, reading, intake, plugins, quit, reload: () => this.reloader.reload() };
    const commands = new Commands(controls, base);
    this.control = new ControlSocket(config.folder, {
      ...base,
      answer: (question) => answerShell(question, controls, log),
    });
    this.web = new WebServer(this.view, { ...base, webhooks });
    this.upkeep = new Upkeep(this.view, { ...base, alert });
  }

  async start(): Promise<void> {
    await this.apply(this.config);
    this.upkeep.start();
    if (this.options.once) return;
    await this.control.open();
    this.options.watcher.start(() => void this.reloader.reload());
  }

  /** In `once` mode, resolves when each feed is read and all is delivered that can be. */
  async finished(): Promise<void> {
    await this.core.scheduler.rested();
    await this.view.stages.rested();
    await this.view.delivery.drain();
    // What plugins say about those posts.
    await this.plugins.rested();
    await this.view.delivery.drain();
    await this.publisher.flush();
  }

  async stop(farewell: string): Promise<void> {
    this.isStopping = true;
    for (const part of [this.options.watcher, this.upkeep, this.publisher]) part.stop();
    this.core.stopReading();
    this.web.close();
    await this.control.close();
    await this.view.delivery.stop(farewell);
    await within(this.options.clock, LAST_EVENTS_TIME, this.plugins.rested());
    this.plugins.stop();
    this.reading.stop();
    this.view.store.close();
  }

  /** For an error that nothing else dealt with. The bot goes on. */
  report(error: unknown): void {
    if (this.isStopping || this.view.store.noted(error) instanceof StorageError) return;
    this.options.log.error(`Unexpected error: ${error instanceof Error ? error.stack : String(error)}`);
  }

  private async apply(config: Config): Promise<void> {
    const { clock, log, once } = this.options;
    const { store } = this.view;
    const { feeds } = config;
    if (feeds.some(({ settings }) => settings.dedup === 'channel'))
      store.transaction(() => store.seen.indexByHash());
    if (!once) await this.web.listen(config.settings.http?.listen);
    if (this.isStopping) return;
    store.identifyFeeds(config);
    this.config = config;
    this.plugins.apply(config.plugins, !once);
    this.reading.workers.reset(!once && feeds.some(({ settings }) => settings.hook));
    const { http } = this.reading;
    const destinations = planDestinations(config, {
      clock,
      log,
      http,
      cooldowns: this.serviceCooldowns,
      readsTerminal: !once,
    });
    await this.core.apply(destinations, once || config.settings.once);
    this.publisher.wake();
  }
}
