import { once } from 'node:events';
import { chmodSync, closeSync, openSync, rmSync, statSync } from 'node:fs';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { type Clock, Timer, within } from '../runtime/clock.js';
import { codeOf, messageOf, UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { SECOND } from '../text/units.js';

const SOCKET_FILE = 'feedcrier.sock';
/** A longer path does not fit a socket's address, and would be cut short without a word. */
const LONGEST_PATH = 100;
const LONGEST_QUESTION = 500_000;
const LOOK_EVERY = 30 * SECOND;

/** A connection carries one question and its answer, each as JSON. */
export type ShellQuestion =
  /** As it would be typed in chat. */
  | { kind: 'do'; text: string }
  /** One of the bot's own commands, even if the config has another of that name. */
  | { kind: 'built-in'; name: string; args: string; asJson?: boolean }
  | { kind: 'health' };

export interface ShellAnswer {
  lines: string[];
  /** The exit status. */
  status: 0 | 1 | 2;
}

/** On Linux, the descriptor of a folder gives it a short path. That path works until `release`. */
function addressIn(folder: string): { path: string; release(): void } {
  const path = join(folder, SOCKET_FILE);
  if (Buffer.byteLength(path) <= LONGEST_PATH) return { path, release: () => undefined };
  const descriptor = openSync(folder, 'r');
  return { path: `/proc/self/fd/${descriptor}/${SOCKET_FILE}`, release: () => closeSync(descriptor) };
}

/** Undefined if it is longer than `limit`. */
async function readJson<T>(socket: Socket, limit: number = Infinity): Promise<T | undefined> {
  let text = '';
  socket.setEncoding('utf8').on('data', (chunk: string) => text.length <= limit && (text += chunk));
  await once(socket, 'end');
  return text.length > limit ? undefined : (JSON.parse(text) as T);
}

/** Asks the bot that runs in a folder. */
export async function askBot(folder: string, question: ShellQuestion): Promise<ShellAnswer> {
  let address: ReturnType<typeof addressIn> | undefined;
  try {
    address = addressIn(folder);
    return (await readJson(connect(address.path).end(JSON.stringify(question)))) as ShellAnswer;
  } catch (error) {
    if (['ENOENT', 'ECONNREFUSED'].includes(codeOf(error)))
      throw new UserError(`No bot is running in ${folder}. Start it, or name its config with --config`);
    if (codeOf(error) === 'EACCES')
      throw new UserError(
        `Only the bot's own user may open ${join(folder, SOCKET_FILE)}; run this as that user`,
      );
    throw new UserError('The bot stopped before it answered, so it may not have done this');
  } finally {
    address?.release();
  }
}

export interface ControlParts {
  clock: Clock;
  log: Log;
  answer(question: ShellQuestion): Promise<ShellAnswer>;
  onError(error: unknown): void;
}

/** The socket beside the config, on which a running bot answers the shell. */
export class ControlSocket {
  private current: { server: Server; release(): void } | undefined;
  private readonly answering = new Set<Promise<void>>();
  private readonly path: string;
  private readonly timer: Timer;

  constructor(
    private readonly folder: string,
    private readonly parts: ControlParts,
  ) {
    this.path = join(folder, SOCKET_FILE);
    this.timer = new Timer(parts.clock);
  }

  /** The bot holds the database's lock, so a socket that is there already was left by a bot that died. */
  async open(): Promise<void> {
    this.stopListening();
    const server = createServer({ allowHalfOpen: true }, (socket) => this.take(socket));
    try {
      rmSync(this.path, { force: true });
      const { path, release } = addressIn(this.folder);
      this.current = { server, release };
      // The umask keeps other users out until the chmod below.
      const mask = process.umask(0o077);
      server.listen(path);
      process.umask(mask);
      await once(server, 'listening');
      server.on('error', this.parts.onError);
      chmodSync(this.path, 0o600);
      this.watch(statSync(this.path).ino);
    } catch (error) {
      this.stopListening();
      this.parts.log.warn(
        `Cannot listen on ${this.path} (${messageOf(error)}), so status, say and do will not reach this bot. Keep its folder on a local disk`,
      );
    }
  }

  /** Lets the answers go out that are under way, such as that to `exit`. */
  async close(): Promise<void> {
    this.stopListening();
    await within(this.parts.clock, SECOND, Promise.all(this.answering));
  }

  /** Makes the socket again if somebody deletes it. */
  private watch(inode: number): void {
    this.timer.set(LOOK_EVERY, () => {
      if (statSync(this.path, { throwIfNoEntry: false })?.ino === inode) this.watch(inode);
      else void this.open();
    });
  }

  private stopListening(): void {
    this.timer.clear();
    this.current?.server.close();
    this.current?.release();
    this.current = undefined;
  }

  private take(socket: Socket): void {
    socket.on('error', () => socket.destroy());
    const answered = this.serve(socket).finally(() => this.answering.delete(answered));
    this.answering.add(answered);
  }

  private async serve(socket: Socket): Promise<void> {
    const question = await readJson<ShellQuestion>(socket, LONGEST_QUESTION).catch(() => undefined);
    if (!question) return void socket.end(JSON.stringify({ lines: ['That command is too long'], status: 2 }));
    const answer = await this.parts.answer(question).catch((error: unknown): ShellAnswer => {
      this.parts.onError(error);
      return { lines: ["That failed; the bot's log says why"], status: 1 };
    });
    await new Promise<void>((resolve) => socket.end(JSON.stringify(answer), resolve));
  }
}
