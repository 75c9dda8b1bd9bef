import { randomBytes } from 'node:crypto';
import type { IrcMessage } from 'irc-framework';

/** A question with a sure answer. Servers work in order, so that answer comes after all that earlier lines caused. */
export interface Sentinel {
  line: string;
  isAnswer(message: IrcMessage): boolean;
}

/** Random, because a bouncer also hands us the answers for its other clients, and for our last connection. */
const newToken = (): string => `fence-${randomBytes(4).toString('hex')}`;

export function pingSentinel(): Sentinel {
  const token = newToken();
  return {
    line: `PING :${token}`,
    isAnswer: ({ command, params }) => command === 'PONG' && params.includes(token),
  };
}

/** A bouncer answers PING itself, but must ask the real server about a channel that it is not in. */
export function namesSentinel(): Sentinel {
  const channel = `#${newToken()}`;
  return {
    line: `NAMES ${channel}`,
    isAnswer: ({ command, params }) =>
      params[1] === channel || (params[1] === 'NAMES' && (command === '421' || command === '263')),
  };
}
