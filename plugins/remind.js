// Says something again later, where it was asked.

const SECOND = 1000;
const DAY = 86_400 * SECOND;
/** @type {Record<string, number>} */
const UNITS = { s: SECOND, m: 60 * SECOND, h: 3600 * SECOND, d: DAY, w: 7 * DAY, y: 365 * DAY };
const LONGEST_WAIT = 366 * DAY;
const MOST_REMINDERS = 2000;
/** The bot lets a plugin say one line to a place this often, for as long as it likes. */
const GAP = 6 * SECOND;
const PART =
  /(\d+(?:\.\d+)?) ?(seconds?|secs?|minutes?|mins?|hours?|hrs?|days?|weeks?|years?|[smhdwy])(?![a-z]) ?/gi;
const REQUEST = new RegExp(`^(?:me )?(?:in )?(?<wait>(?:${PART.source})+)(?<= )(?<text>.+)$`, 'i');

/** @typedef {{ to: string, account?: string, text: string }} Reminder */

/** When each place last got a reminder. @type {Map<string, number>} */
const remindedAt = new Map();

/** A key starts with this, so that keys sort by time. @param {number} time */
const stampOf = (time) => String(Math.round(time)).padStart(15, '0');

/** @param {string} wait */
function lengthOf(wait) {
  const parts = Array.from(
    wait.matchAll(PART),
    ([, number, unit]) => Number(number) * UNITS[unit[0].toLowerCase()],
  );
  return parts.reduce((sum, part) => sum + part, 0);
}

/** @type {import('./feedcrier').Plugin<{ limit: number }>} */
export default {
  defaults: { limit: 10 },

  commands: {
    remind: {
      who: 'anyone',
      usage: 'DURATION TEXT',
      help: 'says the text to you again after that time, as in "remind 2h take the bread out"; "remind cancel" ends all of yours',
      async run({ network, nick, account, channel, text: request }, { store, settings: { limit } }) {
        if (nick === 'the shell') return 'Ask me that in chat, where I can reach you';
        const owner = ` ${network}/${account ?? nick}`.toLowerCase();
        const keys = await store.list();
        const own = keys.filter((key) => key.endsWith(owner));
        if (request.toLowerCase() === 'cancel') {
          for (const key of own) await store.delete(key);
          return `Cancelled ${own.length} ${own.length === 1 ? 'reminder' : 'reminders'}`;
        }

        const { wait = '', text } = REQUEST.exec(request)?.groups ?? {};
        const length = lengthOf(wait);
        if (!length) return 'Usage: remind DURATION TEXT, as in "remind 1h30m take the bread out"';
        if (length > LONGEST_WAIT) return 'I can wait for a year at most';
        if (own.length >= limit) return `You may have ${limit} reminders waiting; "remind cancel" ends them`;
        if (keys.length >= MOST_REMINDERS) return 'Too many reminders are waiting; try again later';
        const reminder = channel
          ? { to: channel, text: `${nick}: reminder: ${text}` }
          : { to: `${network}/${nick}`, account, text: `Reminder: ${text}` };
        await store.set(`${stampOf(Date.now() + length)} ${crypto.randomUUID()}${owner}`, reminder);
        return `I will remind you in ${wait.trim()}`;
      },
    },
  },

  every: {
    async '1s'({ store }) {
      const now = stampOf(Date.now());
      for (const [to, time] of remindedAt) if (performance.now() - time >= GAP) remindedAt.delete(to);
      const reminders = [];
      for (const key of (await store.list()).filter((each) => each < now)) {
        const reminder = /** @type {Reminder} */ (await store.get(key));
        if (remindedAt.has(reminder.to)) continue;
        remindedAt.set(reminder.to, performance.now());
        await store.delete(key);
        reminders.push(reminder);
      }
      return reminders;
    },
  },
};
