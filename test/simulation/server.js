import { sleep } from '../../dist/runtime/clock.js';
import { textOf } from '../../dist/text/message.js';
import { SECOND } from '../../dist/text/units.js';
import { uidOf } from './feeds.js';
import { labelIn } from './model.js';

/** What the channels get to see. */
export class Server {
  lines = [];
  /** By channel, the kind of failure that each line meets there. */
  refusals = new Map();
  /** The line that has been accepted, of which the bot has yet to hear. */
  inFlight;

  constructor(world) {
    this.world = world;
  }

  destinationFor(clock) {
    let readyAt = 0;
    const send = async (channel, line) => {
      const seen = this.describe(channel, line);
      const why = this.refusals.get(channel);
      if (why === 'refused') this.world.overtakable.add(`${seen.uid} ${seen.label}`);
      if (!why) this.lines.push((this.inFlight = seen));
      await sleep(clock, this.world.random.between(1, 400));
      this.inFlight = undefined;
      readyAt = clock.steady() + SECOND;
      return why ? { status: 'retry', why, reason: 'moderated' } : { status: 'sent' };
    };
    return { send, readyAt: () => readyAt, obstacle() {}, state: () => ({ up: true }) };
  }

  describe(channel, line) {
    const { kind, post } = line;
    const text = kind === 'topic' ? line.link : textOf(line.message.spans);
    const uid = kind === 'topic' ? Number(line.section.slice(1)) : uidOf(post?.feed ?? line.feedName ?? '');
    const edition = Number(/edition (\d+)/.exec(post?.summary ?? '')?.[1] ?? 0);
    return { channel, kind, text, uid, label: labelIn(post?.title ?? text), edition };
  }

  /** The guarantee allows that line to come again. */
  noteCrash() {
    if (this.inFlight) this.inFlight.mayBeRepeated = true;
    this.inFlight = undefined;
  }
}
