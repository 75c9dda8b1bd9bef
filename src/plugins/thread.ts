import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { Plugin } from '../config/config.js';
import { PACKAGE_FOLDER } from '../runtime/about.js';
import { type Clock, Timer } from '../runtime/clock.js';
import { codeOf, messageOf, UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { LEAST_LOADING_TIME, placeIn } from '../runtime/user-module.js';
import { duration, excerpt } from '../text/wording.js';
import { busyLine } from './busy-line.js';
import type { FromPlugin, PluginCall, PluginNeed, ToPlugin } from './protocol.js';

const SCRIPT = join(PACKAGE_FOLDER, 'dist/plugins/worker.js');
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 8, maxOldGenerationSizeMb: 256 };

export class PluginFault extends UserError {
  /** As `plugins/roll.js:12`. */
  readonly place: string;

  constructor({ module }: Plugin, line: number | undefined, why: string) {
    const place = placeIn(module, line);
    super(`${place}: ${excerpt(why, 200)}`);
    this.place = place;
  }
}

export interface ThreadParts {
  clock: Clock;
  log: Log;
  provide(request: PluginNeed): Promise<unknown>;
  /** For a fault between calls, such as in a timer of the plugin's own. */
  onStrayFault(fault: PluginFault): void;
}

interface RunningCall extends PluginCall {
  limit: number;
  resolve(value: unknown): void;
  reject(fault: PluginFault): void;
}

/** One life of a plugin, which its first fault ends. It takes one call at a time. */
export class PluginThread {
  isAlive = true;
  private readonly name = randomUUID();
  private readonly worker: Worker;
  private readonly timer: Timer;
  private isReady = false;
  private current: RunningCall | undefined;

  constructor(
    readonly plugin: Plugin,
    private readonly parts: ThreadParts,
  ) {
    const { module, settings } = plugin;
    this.timer = new Timer(parts.clock);
    this.worker = new Worker(SCRIPT, {
      name: this.name,
      workerData: { module, settings },
      resourceLimits: RESOURCE_LIMITS,
      execArgv: [],
    });
    this.worker.on('message', (message: FromPlugin) => this.receive(message));
    this.worker.on('error', (error) =>
      this.fail(codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY' ? 'it ran out of memory' : messageOf(error)),
    );
    this.worker.on('exit', () => this.fail('it ended its thread'));
  }

  /** Rejects with a PluginFault. */
  run(call: PluginCall, limit: number): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.current = { ...call, limit, resolve, reject };
      if (this.isReady) this.begin();
      else this.timer.set(Math.max(limit, LEAST_LOADING_TIME), () => this.fail('it does not finish loading'));
    });
  }

  end(): void {
    this.isAlive = false;
    this.timer.clear();
    this.current?.reject(new PluginFault(this.plugin, undefined, 'it was stopped'));
    void this.worker.terminate();
  }

  private send(message: ToPlugin): void {
    this.worker.postMessage(message);
  }

  private begin(): void {
    if (!this.current) return;
    const { handler, argument, limit } = this.current;
    this.isReady = true;
    this.timer.set(limit, () => void this.giveUp(limit));
    this.send({ handler, argument });
  }

  private async giveUp(limit: number): Promise<void> {
    // From here on, a late answer does not count.
    this.worker.removeAllListeners('message');
    const line = await busyLine(this.name, this.plugin.module.path, this.parts.clock).catch(() => undefined);
    this.fail(`it took longer than limits.time (${duration(limit)})`, line);
  }

  private fail(why: string, line?: number): void {
    if (!this.isAlive) return;
    const { current, plugin } = this;
    const fault = new PluginFault(plugin, line ?? plugin.handlers[current?.handler ?? '']?.line, why);
    this.current = undefined;
    this.end();
    if (current) current.reject(fault);
    else this.parts.onStrayFault(fault);
  }

  private receive(message: FromPlugin): void {
    if (!this.isAlive) return;
    switch (message.type) {
      case 'ready':
        return this.begin();
      case 'failed':
        return this.fail(message.why, message.line);
      case 'log':
        return this.parts.log[message.level](`${this.plugin.name}: ${message.text}`);
      case 'asks':
        return void this.parts.provide(message.request).then(
          (value) => this.send({ answers: message.id, value }),
          (error: unknown) => this.send({ answers: message.id, error: messageOf(error) }),
        );
      case 'returned':
        this.timer.clear();
        this.current?.resolve(message.value);
        this.current = undefined;
    }
  }
}
