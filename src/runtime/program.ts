import { spawn } from 'node:child_process';
import { byteSize, collapseSpaces, duration } from '../text/wording.js';
import { codeOf, messageOf } from './errors.js';

export interface ProgramRun {
  command: readonly string[];
  folder?: string;
  env?: Record<string, string>;
  input?: Uint8Array;
  limits: { time: number; size: number };
  signal?: AbortSignal;
}

/** A list of what passes, because nothing says which other variables are secrets. */
const HARMLESS_VARIABLE =
  /^(?:PATH|HOME|USER|LOGNAME|LANG|LC_\w+|TZ|TMPDIR|PYTHON(?:PATH|HOME)|PYENV_\w+|VIRTUAL_ENV)$/;
const ERROR_TAIL = 200;

export class ProgramFailure extends Error {
  /** `summary` leaves out the program's own words. */
  constructor(
    readonly summary: string,
    tail: string,
  ) {
    super(tail ? `${summary}: ${tail}` : summary);
  }
}

export function isInherited(variable: string): boolean {
  return HARMLESS_VARIABLE.test(variable);
}

/** Runs a program with no shell and none of the bot's secrets, and gives its standard output. */
export function runProgram({ command, folder, env, input, limits, signal }: ProgramRun): Promise<Buffer> {
  const [program = '', ...args] = command;
  const inherited = Object.entries(process.env).filter(([name]) => isInherited(name));
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    // In a group of its own, so that its children end with it.
    const child = spawn(program, args, {
      cwd: folder,
      env: { ...Object.fromEntries(inherited), ...env },
      detached: true,
    });
    const output: Buffer[] = [];
    let size = 0;
    let complaints = '';

    const finish = (problem?: string): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
      if (!problem) return resolve(Buffer.concat(output));
      child.stdout.destroy();
      child.stderr.destroy();
      endGroup(child.pid);
      const tail = tailOf(complaints);
      reject(new ProgramFailure(`${program} ${problem}`, tail));
    };
    const abort = (): void => finish('was stopped');
    const timer = setTimeout(
      () => finish(`ran longer than limits.time (${duration(limits.time)})`),
      limits.time,
    );
    signal?.addEventListener('abort', abort);

    child.stdout.on('data', (chunk: Buffer) => {
      output.push(chunk);
      size += chunk.length;
      if (size > limits.size) finish(`printed more than limits.size (${byteSize(limits.size)})`);
    });
    child.stderr
      .setEncoding('utf8')
      .on('data', (text: string) => (complaints = (complaints + text).slice(-4096)));
    child.on('error', (error) =>
      finish(
        codeOf(error) === 'ENOENT'
          ? 'was not found; check its name and PATH'
          : `cannot start: ${messageOf(error)}`,
      ),
    );
    child.on('close', (status, killer) => {
      if (status === 0) finish();
      else finish(killer ? `was ended by ${killer}` : `exited with status ${status}`);
    });
    // A program may exit without reading; its status says the rest.
    child.stdin.on('error', () => undefined).end(input);
  });
}

/** It starts at a word, because half of a secret could not be masked. */
function tailOf(complaints: string): string {
  const lastLines = collapseSpaces(complaints.trim().split('\n').slice(-3).join(' '));
  return lastLines.length > ERROR_TAIL ? lastLines.slice(-ERROR_TAIL).replace(/^\S*\s?/, '') : lastLines;
}

/** Ends a child that leads a process group, and all that it has started. */
export function endGroup(pid: number | undefined): void {
  try {
    if (pid) process.kill(-pid, 'SIGKILL');
  } catch {
    // All of it has exited already.
  }
}
