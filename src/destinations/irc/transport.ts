import { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';

const LONGEST_INCOMING = 64 * 1024;

export interface LineObserver {
  /** Sees each line, `>` for ours and `<` for the server's. */
  line(direction: '<' | '>', line: string): void;
  error(error: unknown): void;
}

/** A transport class for irc-framework, over a socket that is open already. */
export function transportOver(socket: Socket, observer: LineObserver): new () => object {
  return class extends EventEmitter {
    private rest = '';

    connect(): void {
      socket.setEncoding('utf8').on('data', (text: string) => this.receive(text));
      socket.resume();
      this.emit('open');
    }

    writeLine(line: string): void {
      // A last defence against injection: a line break would start a second command.
      const single = line.replace(/[\0\r\n]/g, ' ');
      observer.line('>', single);
      if (socket.writable) socket.write(`${single}\r\n`);
    }

    setEncoding(): boolean {
      return true;
    }

    private receive(text: string): void {
      const lines = (this.rest + text).split(/\r?\n/);
      this.rest = (lines.pop() ?? '').slice(0, LONGEST_INCOMING);
      for (const line of lines) {
        try {
          observer.line('<', line);
          this.emit('line', line);
        } catch (error) {
          observer.error(error);
        }
      }
    }
  };
}
