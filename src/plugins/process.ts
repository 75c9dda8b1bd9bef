import type { Plugin } from '../config/config.js';
import { type Clock, Timer, within } from '../runtime/clock.js';
import { messageOf, UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { ProcessSandbox } from '../runtime/sandbox.js';
import { LEAST_LOADING_TIME, placeIn, PLUGIN_MEMORY } from '../runtime/user-module.js';
import { SECOND } from '../text/units.js';
import { duration, excerpt } from '../text/wording.js';
import type { FromPlugin, PluginCall, PluginNeed, ToPlugin } from './protocol.js';

export class PluginFault extends UserError {
  /** As `plugins/roll.js:12`. */
  readonly place: string;

  constructor(
    { module }: Plugin,
    line: number | undefined,
    why: string,
    /** A `runaway` used up its time or its memory. A call that was `cut` short had less than its time. */
    readonly kind: 'error' | 'runaway' | 'cut' = 'error',
  ) {
    const place = placeIn(module, line);
    super(`${place}: ${excerpt(why, 200)}`);
    this.place = place;
  }
}

export interface ProcessParts {
  clock: Clock;
  log: Log;
  provide(request: PluginNeed): Promise<unknown>;
  /** For a fault between calls, such as in a timer of the plugin's own. */
  onStrayFault(fault: PluginFault): void;
}

export interface Returned {
  value: unknown;
  /** How long the handler took. */
  time: number;
}

interface RunningCall extends PluginCall {
  limit: number;
  /** Set once it has been cut short. */
  shortLimit?: number;
  /** In steady time. Unset while the plugin loads. */
  startedAt?: number;
  resolve(returned: Returned): void;
  reject(fault: PluginFault): void;
}

/** One life of a plugin, which its first fault ends. It takes one call at a time. */
export class PluginProcess {
  isAlive = true;
  private readonly sandbox: ProcessSandbox<ToPlugin, FromPlugin>;
  private readonly timer: Timer;
  private isReady = false;
  /** From then on, a late answer does not count. */
  private hasTimedOut = false;
  private current: RunningCall | undefined;

  constructor(
    readonly plugin: Plugin,
    private readonly parts: ProcessParts,
  ) {
    this.timer = new Timer(parts.clock);
    this.sandbox = new ProcessSandbox(
      'plugins/host.js',
      { memory: PLUGIN_MEMORY },
      {
        onMessage: (message) => this.receive(message),
        onEnd: (reason) => this.fail(`it ${reason}`, 'runaway'),
      },
    );
    void this.sandbox.send({ module: plugin.module, settings: plugin.settings });
  }

  /** Rejects with a PluginFault. */
  run(call: PluginCall, limit: number): Promise<Returned> {
    return new Promise((resolve, reject) => {
      this.current = { ...call, limit, resolve, reject };
      if (this.isReady) this.begin();
      else
        this.timer.set(Math.max(limit, LEAST_LOADING_TIME), () =>
          this.fail('it does not finish loading', 'error'),
        );
    });
  }

  /** Gives the present call only so much time in all. */
  cutShort(limit: number): void {
    if (!this.current || limit >= this.current.limit) return;
    this.current.shortLimit = limit;
    this.setTimer();
  }

  end(): void {
    this.isAlive = false;
    this.timer.clear();
    this.current?.reject(new PluginFault(this.plugin, undefined, 'it was stopped'));
    this.sandbox.end();
  }

  private begin(): void {
    this.isReady = true;
    if (!this.current) return;
    const { handler, argument } = this.current;
    this.current.startedAt = this.parts.clock.steady();
    this.setTimer();
    void this.sandbox.send({ handler, argument });
  }

  private setTimer(): void {
    const { limit = 0, shortLimit, startedAt } = this.current ?? {};
    if (startedAt === undefined) return;
    this.timer.set(startedAt + (shortLimit ?? limit) - this.parts.clock.steady(), () => {
      if (!shortLimit) void this.giveUp(limit);
      else
        this.fail(
          `it had failed before, and was stopped after ${duration(shortLimit)} so that others need not wait`,
          'cut',
        );
    });
  }

  private async giveUp(limit: number): Promise<void> {
    this.hasTimedOut = true;
    const line = await within(this.parts.clock, SECOND / 2, this.sandbox.busyLine(this.plugin.module.path));
    this.fail(`it took longer than limits.time (${duration(limit)})`, 'runaway', line);
  }

  private fail(why: string, kind: PluginFault['kind'], line?: number): void {
    if (!this.isAlive) return;
    const { current, plugin } = this;
    const fault = new PluginFault(plugin, line ?? plugin.handlers[current?.handler ?? '']?.line, why, kind);
    this.current = undefined;
    this.end();
    if (current) current.reject(fault);
    else this.parts.onStrayFault(fault);
  }

  private receive(message: FromPlugin): void {
    if (this.hasTimedOut) return;
    switch (message.type) {
      case 'ready':
        return this.begin();
      case 'failed':
        return this.fail(message.why, 'error', message.line);
      case 'log':
        return this.parts.log[message.level](`${this.plugin.name}: ${message.text}`);
      case 'asks':
        return void this.parts.provide(message.request).then(
          (value) => this.sandbox.send({ answers: message.id, value }),
          (error: unknown) => this.sandbox.send({ answers: message.id, error: messageOf(error) }),
        );
      case 'returned':
        this.timer.clear();
        this.current?.resolve({
          value: message.value,
          time: this.parts.clock.steady() - (this.current.startedAt ?? 0),
        });
        this.current = undefined;
    }
  }
}
