import { type ChildProcess, fork } from 'node:child_process';
import type { Duplex } from 'node:stream';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { byteSize } from '../text/wording.js';
import { PACKAGE_FOLDER } from './about.js';
import { codeOf, messageOf } from './errors.js';
import { endGroup } from './program.js';

export interface SandboxEvents<Message> {
  onMessage(message: Message): void;
  /** It has ended by itself. The reason goes on from "it", as in "ran out of memory". */
  onEnd(reason: string): void;
}

/** A script of ours that runs apart from the main thread. Its own side is in `sandboxed.ts`. */
export interface Sandbox<Message> {
  /** Resolves when the message is on its way, so that a long run of them need not pile up. */
  send(message: Message): Promise<void>;
  /** No event follows. */
  end(): void;
}

const THREAD_LIMITS = { maxYoungGenerationSizeMb: 24, maxOldGenerationSizeMb: 2048 };

const pathOf = (script: string): string => join(PACKAGE_FOLDER, 'dist', script);

/** The cheap kind. It can be ended in an endless loop, but one huge allocation in it aborts the whole bot. */
export class ThreadSandbox<Sent, Received> implements Sandbox<Sent> {
  private readonly worker: Worker;

  constructor(script: string, { onMessage, onEnd }: SandboxEvents<Received>) {
    const ended = (reason: string): void => {
      this.end();
      onEnd(reason);
    };
    this.worker = new Worker(pathOf(script), { resourceLimits: THREAD_LIMITS, execArgv: [] })
      .on('message', onMessage)
      .on('error', (error) =>
        ended(
          codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY' ? 'ran out of memory' : `failed: ${messageOf(error)}`,
        ),
      )
      .on('exit', () => ended('ended its thread'));
  }

  async send(message: Sent): Promise<void> {
    this.worker.postMessage(message);
  }

  end(): void {
    for (const event of ['message', 'error', 'exit']) this.worker.removeAllListeners(event);
    void this.worker.on('error', () => undefined).terminate();
  }
}

export interface ProcessOptions {
  /** In bytes, of all kinds of memory together. */
  memory: number;
  /** What it prints goes to the bot's standard error, and not nowhere. */
  isHeard?: boolean;
}

/** For users' code and huge inputs. Whatever happens in it, the bot goes on, and it never outlives the bot. */
export class ProcessSandbox<Sent, Received> implements Sandbox<Sent> {
  private readonly child: ChildProcess;
  /** The pipe to its watchdog, which ends the process when this end closes. */
  private readonly lifeline: Duplex | undefined;
  private hasEnded = false;

  constructor(
    script: string,
    { memory, isHeard }: ProcessOptions,
    { onMessage, onEnd }: SandboxEvents<Received>,
  ) {
    const output = isHeard ? process.stderr.fd : 'ignore';
    const ended = (reason: string): void => {
      if (this.hasEnded) return;
      this.end();
      onEnd(reason);
    };
    this.child = fork(pathOf(script), [String(memory)], {
      execArgv: [`--max-old-space-size=${Math.round(memory / 2 ** 20)}`, '--heap-growing-percent=50'],
      serialization: 'advanced',
      stdio: ['ignore', output, output, 'ipc', 'pipe'],
      // In a group of its own, so that the programs that it starts end with it.
      detached: true,
    })
      .on('message', (message) => this.hasEnded || onMessage(message as Received))
      .on('error', (error) => ended(`cannot be started: ${messageOf(error)}`))
      // After `close`, all that it has sent has arrived.
      .on('close', (_status, signal) => {
        const isMemory = signal === 'SIGKILL' || signal === 'SIGABRT';
        ended(isMemory ? `ran out of memory (${byteSize(memory)})` : 'ended its process');
      });
    this.lifeline = this.child.stdio?.[4] as Duplex | undefined;
    this.lifeline?.on('error', () => undefined).resume();
  }

  send(message: Sent): Promise<void> {
    // If it has died, `onEnd` says so.
    return new Promise((resolve) =>
      this.child.connected ? this.child.send(message as object, () => resolve()) : resolve(),
    );
  }

  /** The line of a file that the process is running now. It may never answer, and is of no use afterwards. */
  busyLine(path: string): Promise<number | undefined> {
    return new Promise((resolve) => {
      this.lifeline?.once('data', (answer) => resolve(Number(answer) || undefined)).write(path);
    });
  }

  end(): void {
    if (!this.hasEnded) endGroup(this.child.pid);
    this.hasEnded = true;
    this.lifeline?.destroy();
  }
}
