import type { Alert } from '../alerts/alerts.js';
import type { Target } from '../config/config.js';
import type { Clock } from '../runtime/clock.js';
import { type Lane, laneOf, LEVELS } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import { linkedMessage, plainMessage } from '../text/message.js';
import { DAY, HOUR } from '../text/units.js';
import { count } from '../text/wording.js';

/** Of one plugin for one person. */
const MOST_WAITING = 50;
const MOST_PEOPLE = 5000;
const LINE_LIFE = 7 * DAY;
const EXPIRED_AT_ONCE = 100;
/** The tag of the line that stands for those left out. No plugin's name has a space. */
const LEFT_OUT = 'left out';

/** Its `channel` is the person's key. */
interface Person extends Target {
  nick: string;
  account?: string;
}

const laneFor = (person: Target): Lane =>
  laneOf({ ...person, kind: 'private', level: LEVELS.private, idle: 0 });

/** Lines that wait for people. Each person's are bounded on their own, and a person hears of any that were left out. */
export class PrivateLines {
  private alertedAt = -Infinity;

  constructor(private readonly parts: { clock: Clock; store: Store; alert(alert: Alert): void }) {}

  add(person: Person, plugin: string, text: string): void {
    const { store, clock } = this.parts;
    const { nick, account } = person;
    const lane = laneFor(person);
    if (store.outbox.countTagged(lane, plugin) >= MOST_WAITING) return this.noteLeftOut(person);
    if (!store.outbox.peek(lane)) this.makeRoom();
    const origin = { feed: null, tag: plugin, queuedAt: clock.now() };
    store.outbox.add(lane, origin, { kind: 'private', message: linkedMessage(text), nick, account });
  }

  /** Takes out a slice of the lines that have waited too long, and says whether more may be left. */
  expire(): boolean {
    const { store, clock } = this.parts;
    const expired = store.outbox.privateBefore(clock.now() - LINE_LIFE, LEFT_OUT, EXPIRED_AT_ONCE);
    store.transaction(() => {
      for (const item of expired) {
        if (item.kind === 'private') this.noteLeftOut(item);
        store.outbox.remove(item.id);
      }
    });
    return expired.length === EXPIRED_AT_ONCE;
  }

  private noteLeftOut(person: Person): void {
    const { store, clock } = this.parts;
    const { nick, account } = person;
    const lane = laneFor({ destination: person.destination, channel: person.channel });
    const [earlier] = store.outbox.tagged(lane, LEFT_OUT);
    const leftOut = 1 + (earlier?.kind === 'private' ? (earlier.leftOut ?? 0) : 0);
    const message = plainMessage(
      `${count(leftOut, 'more line for you was', 'more lines for you were')} left out while I could not reach you`,
    );
    const origin = { feed: null, tag: LEFT_OUT, queuedAt: clock.now() };
    store.outbox.add(lane, origin, { kind: 'private', message, nick, account, leftOut });
    if (earlier) store.outbox.remove(earlier.id);
  }

  /** Whoever has been away longest gives way, so that a person who is there never loses a line. */
  private makeRoom(): void {
    const { store, clock, alert } = this.parts;
    if (!store.outbox.dropLongestAway(MOST_PEOPLE) || clock.steady() - this.alertedAt < HOUR) return;
    this.alertedAt = clock.steady();
    alert({
      kind: 'private lines',
      subject: 'plugins',
      text: `Private lines wait for ${count(MOST_PEOPLE, 'person', 'people')}, so those who have been away longest lose theirs`,
    });
  }
}
