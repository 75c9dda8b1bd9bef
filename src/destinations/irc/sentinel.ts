import { randomBytes } from 'node:crypto';
import type { IrcMessage } from 'irc-framework';

/**
 * A line that the server always answers, sent after other lines to learn when their replies are complete.
 * Servers handle lines in order, so its answer comes after those replies.
 */
export interface Sentinel {
  line: string;
  isAnswer(message: IrcMessage): boolean;
}

/** Random, because a bouncer also passes us answers meant for its other clients, or for our last connection. */
const newToken = (): string => `fence-${randomBytes(4).toString('hex')}`;

export function pingSentinel(): Sentinel {
  const token = newToken();
  return {
    line: `PING :${token}`,
    isAnswer: ({ command, params }) => command === 'PONG' && params.includes(token),
  };
}

/** For use behind a bouncer, which answers PING itself, but must ask the real server about a channel it is not in. */
export function namesSentinel(): Sentinel {
  const channel = `#${newToken()}`;
  return {
    line: `NAMES ${channel}`,
    isAnswer: ({ command, params }) =>
      params[1] === channel || (params[1] === 'NAMES' && (command === '421' || command === '263')),
  };
}
