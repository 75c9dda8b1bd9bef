import type { DestinationEvents, Stall } from '../../deliver/destination.js';
import type { Clock } from '../../runtime/clock.js';
import { DAY, HOUR, MINUTE } from '../../text/units.js';
import { duration } from '../../text/wording.js';
import type { Channel, Channels } from './channels.js';
import type { Session } from './session.js';
import type { SignIn } from './sign-in.js';

const WAIT = 10 * MINUTE;
/**
 * The wait before a reconnect when the server names a cause, such as a ban. It is longer, since only an
 * operator can lift that cause, and every channel sees the bot leave.
 */
const WAIT_WITH_CAUSE = HOUR;
/** Each reconnect that does not help makes the wait for the next this many times as long. */
const BACK_OFF_FACTOR = 4;
const LONGEST_WAIT = 7 * DAY;

export interface Connection {
  session: Session;
  channels: Channels;
  signIn: SignIn;
  /** In steady time. */
  since: number;
}

/** How far the recovery of one channel has come. */
interface Progress {
  next: 'ask' | 'rejoin' | 'reconnect';
  reconnects: number;
  /** The connection that `next` is meant for. */
  session: Session;
}

/**
 * Tries to recover a channel that accepts no posts. Each review takes at most one step: first ask the server
 * for the channel's state, then rejoin, and at last reconnect.
 */
export class StallRecovery {
  private progressByChannel = new Map<string, Progress>();

  constructor(
    private readonly clock: Clock,
    private readonly events: Pick<DestinationEvents, 'alert' | 'opened'>,
  ) {}

  review(stalls: Stall[], connection: Connection | undefined): void {
    const stalled = new Set(stalls.map(({ channel }) => channel));
    this.progressByChannel = new Map([...this.progressByChannel].filter(([channel]) => stalled.has(channel)));
    for (const stall of stalls) {
      const channel = connection?.channels.get(stall.channel);
      if (channel && connection?.session.isOpen) this.takeStep(stall, channel, connection);
    }
  }

  private takeStep(stall: Stall, channel: Channel, connection: Connection): void {
    const { session, channels, signIn } = connection;
    const earlier = this.progressByChannel.get(stall.channel);
    const progress: Progress =
      earlier?.session === session ? earlier : { next: 'ask', reconnects: earlier?.reconnects ?? 0, session };
    this.progressByChannel.set(stall.channel, progress);
    const now = this.clock.steady();
    const length = now - Math.max(stall.since, connection.since);
    const isDue = (wait: number): boolean =>
      length >= Math.min(wait * BACK_OFF_FACTOR ** progress.reconnects, LONGEST_WAIT);
    // If the login has failed, that may be the real cause, and a new connection would try it again.
    const hasCause = (channel.isJoined ? stall.isClosed : channel.isJoinRefused) && !signIn.needsLogin;
    const say = (cure: string): void =>
      this.events.alert({
        kind: 'channel stalls',
        subject: channel.name,
        text: `${channel.name} has taken nothing for ${duration(now - stall.since)}: ${stall.reason}`,
        cure,
      });

    if (progress.next === 'ask' && isDue(WAIT)) {
      progress.next = 'rejoin';
      if (!hasCause && progress.reconnects === 0)
        say('I ask the server anew, and rejoin if that does not help');
      channel.state.forgetRefusals();
      void channels.inspect(channel, true).then(() => this.events.opened(channel.id));
    } else if (progress.next === 'rejoin') {
      progress.next = 'reconnect';
      // A ban would keep the bot from joining again.
      if (!hasCause) channels.rejoin(channel);
    } else if (progress.next === 'reconnect' && isDue(hasCause ? WAIT_WITH_CAUSE : WAIT)) {
      progress.reconnects++;
      say('I am reconnecting, in case that helps');
      session.write('QUIT :Reconnecting');
      session.close(`I ended it, because ${channel.name} takes nothing`);
    }
  }
}
