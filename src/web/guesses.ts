import type { Socket } from 'node:net';
import type { Clock } from '../runtime/clock.js';
import { RateLimit } from '../runtime/rate-limit.js';
import { SECOND } from '../text/units.js';
import { type HttpReply, textReply } from './reply.js';

const WRONG_IN_A_ROW = 10;
const ONE_MORE_EACH = 6 * SECOND;
/** A secret of this length cannot be guessed over a network, so it is checked even when an address has no tries left. */
const UNGUESSABLE = 16;
const MOST_KNOWN = 1000;

export const TOO_MANY_GUESSES: HttpReply = textReply(
  429,
  'Too many wrong secrets from this address; try again later',
  {
    'retry-after': String(ONE_MORE_EACH / SECOND),
  },
);

/** One machine may have a whole IPv6 network. */
function senderOf({ remoteAddress = '' }: Socket): string {
  return remoteAddress.includes('.') ? remoteAddress : remoteAddress.split(':').slice(0, 4).join(':');
}

/** Limits wrong secrets by address. Behind a proxy all senders have one address, so right ones must still pass. */
export class Guesses {
  private readonly tries: RateLimit;
  /** Each address with a secret that it has shown. */
  private readonly known = new Set<string>();

  constructor(
    clock: Clock,
    private readonly onProved: (socket: Socket) => void,
  ) {
    this.tries = new RateLimit(clock, WRONG_IN_A_ROW, ONE_MORE_EACH);
  }

  /** The hooks or pages whose secret a request has. Undefined if it has none, and its address has no tries left. */
  check<Door extends { secret: string }>(
    socket: Socket,
    doors: Door[],
    opens: (door: Door) => boolean,
  ): Door[] | undefined {
    const sender = senderOf(socket);
    const hasTry = this.tries.take(sender);
    const mayCheck = ({ secret }: Door): boolean =>
      hasTry || secret.length >= UNGUESSABLE || this.known.has(`${sender} ${secret}`);
    const opened = doors.filter((door) => mayCheck(door) && opens(door));
    if (opened.length === 0) return hasTry ? [] : undefined;

    if (hasTry) this.tries.giveBack(sender);
    if (this.known.size >= MOST_KNOWN) this.known.clear();
    for (const { secret } of opened) this.known.add(`${sender} ${secret}`);
    this.onProved(socket);
    return opened;
  }
}
