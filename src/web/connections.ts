import type { Socket } from 'node:net';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import { RateLimit } from '../runtime/rate-limit.js';
import { MINUTE } from '../text/units.js';

const MOST_CONNECTIONS = 256;

/** At the limit of connections, closes the oldest that has shown no secret, so that idle ones cannot lock senders out. */
export class Connections {
  /** Those that have shown no secret, oldest first. */
  private readonly strangers = new Set<Socket>();
  private readonly proved = new Set<Socket>();
  private readonly closingsLogged: RateLimit;

  constructor(
    clock: Clock,
    private readonly log: Log,
  ) {
    this.closingsLogged = new RateLimit(clock, 1, MINUTE);
  }

  admit(socket: Socket): void {
    this.strangers.add(socket);
    socket.on('close', () => this.strangers.delete(socket) || this.proved.delete(socket));
    if (this.strangers.size + this.proved.size > MOST_CONNECTIONS)
      this.close(this.oldestOfBusiestAddress() ?? socket);
  }

  trust(socket: Socket): void {
    if (this.strangers.delete(socket)) this.proved.add(socket);
  }

  private oldestOfBusiestAddress(): Socket | undefined {
    const counts = new Map<string | undefined, number>();
    for (const { remoteAddress } of this.strangers)
      counts.set(remoteAddress, (counts.get(remoteAddress) ?? 0) + 1);
    const most = Math.max(...counts.values());
    return [...this.strangers].find(({ remoteAddress }) => counts.get(remoteAddress) === most);
  }

  private close(socket: Socket): void {
    if (this.closingsLogged.take())
      this.log.warn(
        `http.listen has ${MOST_CONNECTIONS} connections, so the oldest from ${socket.remoteAddress} are closed`,
      );
    this.strangers.delete(socket);
    socket.destroy();
  }
}
