import type { Alert } from '../alerts/alerts.js';
import { type Config, type Plugin, signatureOf } from '../config/config.js';
import type { SiteClient } from '../fetch/site-client.js';
import { backOff, type Clock, sleep } from '../runtime/clock.js';
import { messageOf, UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Store } from '../store/store.js';
import { SECOND } from '../text/units.js';
import { HandlerRecords } from './handler-records.js';
import { type PluginSlice, PluginStore } from './plugin-store.js';
import { PluginFault, PluginProcess } from './process.js';
import type { PluginCall, PluginNeed } from './protocol.js';
import { BadReturn, type Utterance } from './returns.js';
import { fetchForPlugin } from './web-request.js';

/** Calls are taken in this order. `urgent` is for commands and urgent entries, and `retry` for entries that have failed. */
const RANKS = ['urgent', 'entry', 'retry', 'event'] as const;
type Rank = (typeof RANKS)[number];

export interface RunnerParts {
  clock: Clock;
  config: () => Config;
  log: Log;
  store: Store;
  client: SiteClient;
  alert(alert: Alert): void;
  onError(error: unknown): void;
  /** Carries out a part of what a call leaves behind, inside a transaction. */
  write(slice: PluginSlice): void;
  /** For `preview`: what the plugin stores is forgotten at the end. */
  storesNothing?: boolean;
}

/** What follows from a call. */
export interface Effects<Result> {
  utterances?: Utterance[];
  /** Runs in the transaction that saves those, and the plugin's store. */
  finish(): Result;
}

export interface PluginTask<Result> extends PluginCall {
  rank: Rank;
  /** Gets what the handler returned. May throw a BadReturn. */
  read(returned: unknown): Effects<Result>;
}

/** Keeps one plugin going through its faults and edits. Calls run one after another, so a plugin needs no locks. */
export class PluginRunner {
  private readonly queues: Record<Rank, (() => Promise<void>)[]> = {
    urgent: [],
    entry: [],
    retry: [],
    event: [],
  };
  private readonly values: PluginStore;
  private readonly reported = new Set<string>();
  private records: HandlerRecords;
  private process: PluginProcess | undefined;
  private work: Promise<void> | undefined;
  /** Cuts the present call short, if it is one that is likely to hang. */
  private giveWay: (() => void) | undefined;
  private faultsInARow = 0;
  private isStopped = false;

  constructor(
    public plugin: Plugin,
    private readonly parts: RunnerParts,
  ) {
    this.values = new PluginStore(plugin.name, parts);
    this.records = new HandlerRecords(parts.clock);
  }

  get waitingEvents(): number {
    return this.queues.event.length;
  }

  /** What is wrong with the plugin now, for `status`. */
  get trouble(): string | undefined {
    const { name, broken } = this.plugin;
    if (broken) return `the plugin ${name} does not load`;
    return this.records.failingEvent && `the plugin ${name} fails at ${this.records.failingEvent}`;
  }

  /** A call that is under way finishes in the old version, unless it is likely to hang. Those that wait go to the new one. */
  update(plugin: Plugin): void {
    const isSame = signatureOf(plugin) === signatureOf(this.plugin);
    this.plugin = plugin;
    if (isSame) return;
    this.reported.clear();
    this.records = new HandlerRecords(this.parts.clock);
    this.faultsInARow = 0;
    if (!this.work) this.process?.end();
    this.giveWay?.();
  }

  /** Rejects with a UserError, which has been reported. */
  run<Result>(task: PluginTask<Result>): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.enqueue(task.rank, () => this.perform(task).then(resolve, reject));
      if (task.rank === 'urgent' || task.rank === 'entry') this.giveWay?.();
    });
  }

  async rested(): Promise<void> {
    await this.work;
  }

  stop(): void {
    this.isStopped = true;
    this.process?.end();
  }

  /** Raises one alert for each `cause`, until the plugin is edited. */
  report(cause: string, text: string, cure?: string): void {
    if (this.isStopped) return;
    if (this.reported.has(cause)) return this.parts.log.debug(text);
    this.reported.add(cause);
    this.parts.alert({ kind: 'plugin fails', subject: this.plugin.name, text, cure });
  }

  private enqueue(rank: Rank, step: () => Promise<void>): void {
    this.queues[rank].push(step);
    this.work ??= this.workOff();
  }

  private async workOff(): Promise<void> {
    for (let rank; (rank = RANKS.find((each) => this.queues[each].length > 0));) {
      await this.queues[rank].shift()?.();
      if (this.process && signatureOf(this.process.plugin) !== signatureOf(this.plugin)) this.process.end();
    }
    this.work = undefined;
  }

  private async perform<Result>(task: PluginTask<Result>): Promise<Result> {
    const { handler, read } = task;
    // Starting a process costs CPU, which a plugin that fails at each call must not take without end.
    if (this.faultsInARow > 1 && !this.isStopped)
      await sleep(this.parts.clock, backOff(this.faultsInARow, SECOND / 20, SECOND));
    const { plugin, records } = this;
    if (plugin.broken && !plugin.broken.hasOldVersion) throw new UserError(`${plugin.name} does not load`);
    if (this.isStopped || !plugin.handlers[handler])
      throw new UserError(`The plugin ${plugin.name} has just been changed or stopped`);
    let effects: Effects<Result>;
    try {
      effects = read(await this.call(task));
    } catch (error) {
      const fault =
        error instanceof BadReturn
          ? new PluginFault(plugin, plugin.handlers[handler]?.line, messageOf(error))
          : error;
      if (!(fault instanceof PluginFault)) throw fault;
      records.failed(handler, fault.kind !== 'error');
      // An alert about the version before an edit would read as if the edit had not helped.
      const isOutdated = records !== this.records;
      if (isOutdated) this.parts.log.info(`The earlier version of ${plugin.name} failed at ${fault.message}`);
      else this.noteFault(fault, handler);
      await this.saveValues();
      if (isOutdated && handler === 'entry') return this.perform(task);
      throw fault;
    }
    this.faultsInARow = 0;
    return this.parts.storesNothing ? effects.finish() : this.values.save(effects);
  }

  /** A handler that has hung gets its full time again only while no entry waits, and a new entry never does. */
  private async call({ handler, argument, rank }: PluginTask<unknown>): Promise<unknown> {
    const { records } = this;
    const process = this.livingProcess();
    const returned = process.run({ handler, argument }, this.parts.config().limits.parse.time);
    if (rank === 'retry' || records.hasHung(handler)) {
      this.giveWay = () => process.cutShort(records.usualTimeOf(handler));
      const isNewEntry = handler === 'entry' && rank !== 'retry';
      if (isNewEntry || this.queues.urgent.length + this.queues.entry.length > 0) this.giveWay();
    }
    const { value, time } = await returned.finally(() => (this.giveWay = undefined));
    records.worked(handler, time);
    return value;
  }

  private noteFault(fault: PluginFault, handler = ''): void {
    this.faultsInARow++;
    const holdsEntry = handler === 'entry';
    // A loop may be caught at another line each time.
    const cause = fault.kind === 'runaway' ? `runaway ${holdsEntry}` : fault.place;
    const text = `The plugin ${this.plugin.name} failed at ${fault.message}`;
    if (fault.kind !== 'cut' && !this.reported.has(cause))
      this.report(cause, text, holdsEntry ? 'The entry waits, and is tried again' : 'It is started again');
    // Whoever gave a command is told that the log says why.
    else if (handler.startsWith('commands/')) this.parts.log.warn(text);
    else this.parts.log.debug(text);
  }

  private async saveValues(): Promise<void> {
    if (this.values.hasChanges && !this.isStopped && !this.parts.storesNothing)
      await this.values.save({ finish() {} });
  }

  private livingProcess(): PluginProcess {
    if (this.process?.isAlive) return this.process;
    return (this.process = new PluginProcess(this.plugin, {
      ...this.parts,
      provide: (request) => this.provide(request),
      onStrayFault: (fault) => this.noteFault(fault),
    }));
  }

  private async provide(request: PluginNeed): Promise<unknown> {
    if (request.need === 'fetch')
      return fetchForPlugin(request, this.parts.client, this.parts.config().limits.fetch);
    const answer = await this.values.answer(request);
    // Between calls there is nothing to wait for.
    if (!this.work && this.values.hasChanges)
      this.enqueue('event', () => this.saveValues().catch(this.parts.onError));
    return answer;
  }
}
