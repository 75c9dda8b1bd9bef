import type { Alert } from '../alerts/alerts.js';
import { type Config, type Plugin, signatureOf } from '../config/config.js';
import type { SiteClient } from '../fetch/site-client.js';
import { backOff, type Clock, sleep } from '../runtime/clock.js';
import { messageOf, UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Store } from '../store/store.js';
import { SECOND } from '../text/units.js';
import { PluginStore } from './plugin-store.js';
import type { PluginCall, PluginNeed } from './protocol.js';
import { PluginFault, PluginThread } from './thread.js';
import { fetchForPlugin } from './web-request.js';

/** A handler gave back something that cannot be used. */
export class BadReturn extends Error {}

export interface RunnerParts {
  clock: Clock;
  config: () => Config;
  log: Log;
  store: Store;
  client: SiteClient;
  alert(alert: Alert): void;
  /** For `preview`: what the plugin stores is forgotten at the end. */
  storesNothing?: boolean;
}

export interface PluginTask<Result> extends PluginCall {
  /** Somebody is waiting for it. */
  isUrgent?: boolean;
  /** Gets what the handler returned, in the transaction that saves the plugin's store. May throw a BadReturn. */
  settle(returned: unknown): Result;
}

/** Keeps one plugin going through its faults and edits. Calls run one after another, so a plugin needs no locks. */
export class PluginRunner {
  private readonly urgent: (() => Promise<void>)[] = [];
  private readonly ordinary: (() => Promise<void>)[] = [];
  private readonly values: PluginStore;
  private readonly reported = new Set<string>();
  private thread: PluginThread | undefined;
  private work: Promise<void> | undefined;
  private faultsInARow = 0;
  private isStopped = false;

  constructor(
    public plugin: Plugin,
    private readonly parts: RunnerParts,
  ) {
    this.values = new PluginStore(plugin.name, parts.store);
  }

  get backlog(): number {
    return this.urgent.length + this.ordinary.length;
  }

  /** A call that is under way finishes in the old version. Those that wait go to the new one. */
  update(plugin: Plugin): void {
    if (signatureOf(plugin) === signatureOf(this.plugin)) return;
    this.plugin = plugin;
    this.reported.clear();
    this.faultsInARow = 0;
    if (!this.work) this.thread?.end();
  }

  /** Rejects with a UserError, which has been reported. */
  run<Result>(task: PluginTask<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      (task.isUrgent ? this.urgent : this.ordinary).push(() => this.perform(task).then(resolve, reject));
      this.work ??= this.workOff();
    });
  }

  async rested(): Promise<void> {
    await this.work;
  }

  stop(): void {
    this.isStopped = true;
    this.thread?.end();
  }

  /** Raises one alert for each `cause`, until the plugin is edited. */
  report(cause: string, text: string, cure?: string): void {
    if (this.isStopped) return;
    if (this.reported.has(cause)) return this.parts.log.debug(text);
    this.reported.add(cause);
    this.parts.alert({ kind: 'plugin fails', subject: this.plugin.name, text, cure });
  }

  private async workOff(): Promise<void> {
    for (let next; (next = this.urgent.shift() ?? this.ordinary.shift());) {
      await next();
      if (this.thread?.plugin !== this.plugin) this.thread?.end();
    }
    this.work = undefined;
  }

  private async perform<Result>({ handler, argument, settle }: PluginTask<Result>): Promise<Result> {
    const { clock, config } = this.parts;
    // Starting a thread costs CPU, which a plugin that fails at each call must not take without end.
    if (this.faultsInARow > 1 && !this.isStopped)
      await sleep(clock, backOff(this.faultsInARow, SECOND / 20, SECOND));
    const { plugin } = this;
    if (this.isStopped || !plugin.handlers[handler])
      throw new UserError(`The plugin ${plugin.name} has just been changed or stopped`);
    try {
      const returned = await this.livingThread().run({ handler, argument }, config().limits.parse.time);
      const result = this.save(() => settle(returned));
      this.faultsInARow = 0;
      return result;
    } catch (error) {
      const fault =
        error instanceof BadReturn
          ? new PluginFault(plugin, plugin.handlers[handler]?.line, messageOf(error))
          : error;
      if (fault instanceof PluginFault) this.noteFault(fault, handler === 'entry');
      throw fault;
    }
  }

  private noteFault(fault: PluginFault, holdsEntry: boolean): void {
    this.faultsInARow++;
    const cure = holdsEntry ? 'The entry waits, and is tried again' : 'It is started again';
    this.report(fault.place, `The plugin ${this.plugin.name} failed at ${fault.message}`, cure);
    if (this.values.hasChanges && !this.isStopped) this.save(() => undefined);
  }

  private save<Result>(work: () => Result): Result {
    return this.parts.storesNothing ? work() : this.values.save(work);
  }

  private livingThread(): PluginThread {
    if (this.thread?.isAlive) return this.thread;
    return (this.thread = new PluginThread(this.plugin, {
      ...this.parts,
      provide: (request) => this.provide(request),
      onStrayFault: (fault) => this.noteFault(fault, false),
    }));
  }

  private async provide(request: PluginNeed): Promise<unknown> {
    if (request.need === 'fetch')
      return fetchForPlugin(request, this.parts.client, this.parts.config().limits.fetch);
    const answer = this.values.answer(request);
    // Between calls there is nothing to wait for.
    if (!this.work && this.values.hasChanges) this.save(() => undefined);
    return answer;
  }
}
