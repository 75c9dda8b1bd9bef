// Sends people, privately, the posts of a channel that have their words.

const LONGEST_WORDS = 100;
const MOST_SUBSCRIBERS = 500;
const HOUR = 3_600_000;
/** In these scripts, a word does not end at a space. */
const UNSPACED = /[\p{scx=Han}\p{scx=Hiragana}\p{scx=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;

/**
 * One person in one channel. `sent` has the times of their messages in the last hour.
 * @typedef {{ to: string, account: string, channel: string, interests: string[], sent: number[] }} Subscriber
 * @typedef {import('./feedcrier').Request} Request
 * @typedef {import('./feedcrier').Store} Store
 */

/** @param {string} text */
const folded = (text) => text.normalize('NFKC').toLowerCase();
/** @param {Request} request */
const ownerOf = ({ network, account }) => folded(`${network}/${account}`);
/** @param {string[]} interests */
const quoted = (interests) => interests.map((words) => `"${words}"`).join(', ');
const LOG_IN = 'Subscriptions go by account, so log in to services first';

/** A word that ends in `*` may be the start of a longer one. @param {string} text @param {string} given */
function hasWord(text, given) {
  const word = given.replace(/\*$/, '');
  if (!text.includes(word)) return false;
  const escaped = word.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
  const end = word === given ? '(?![\\p{L}\\p{N}+#])' : '';
  return UNSPACED.test(word) || new RegExp(`(?<![\\p{L}\\p{N}])${escaped}${end}`, 'u').test(text);
}

/** Why these words would not match what their writer means. @param {string} text */
function objectionTo(text) {
  const words = text.split(' ');
  if (words.slice(1, -1).some((word) => /^or$/i.test(word)) || /[|,;]/.test(text))
    return 'A post must have all of the words. For one or the other, subscribe to each on its own';
  if (words.some((word) => word === 'AND' || word === '&&'))
    return 'A post must have all of the words anyway, so leave out AND';
  if (words.some((word) => word === 'NOT' || /^[-!]\p{Ll}+$/u.test(word)))
    return 'I cannot leave out posts by a word';
  if (words.some((word) => /\*.|^\W*\*$|^\^|[?\\]|\.\*|^\/.+\/$/u.test(word.replace(/\p{L}/gu, 'a'))))
    return 'I know no patterns, except a * at the end of a word, as in CVE-2026-*';
  return undefined;
}

/** @param {Store} store @param {string[]} keys @returns {Promise<[string, Subscriber][]>} */
function read(store, keys) {
  return Promise.all(keys.map(async (key) => [key, /** @type {Subscriber} */ (await store.get(key))]));
}

/** @param {Store} store @param {string} [channel] Unset: all channels. */
const keysIn = (store, channel) => store.list(channel ? `${folded(channel)} ` : '');

/** The asker's own: in a channel those of that channel, and privately all. @param {Request} request @param {Store} store */
async function ownIn(request, store) {
  const keys = await keysIn(store, request.channel);
  return read(
    store,
    keys.filter((key) => key.endsWith(` ${ownerOf(request)}`)),
  );
}

/** @type {import('./feedcrier').Plugin<{ limit: number, per_hour: number }>} */
export default {
  defaults: { limit: 10, per_hour: 20 },

  commands: {
    subscribe: {
      who: 'anyone',
      usage: 'WORDS',
      help: "sends you this channel's posts that have all these words",
      async run(request, { store, settings: { limit } }) {
        const { network, nick, account, channel } = request;
        const words = folded(request.text.replaceAll('"', '').trim());
        if (!channel) return 'Ask me that in the channel whose posts you want';
        if (!account) return LOG_IN;
        if (!words || words.length > LONGEST_WORDS)
          return `Usage: subscribe WORDS, with up to ${LONGEST_WORDS} letters`;
        const objection = objectionTo(request.text.replaceAll('"', '').trim());
        if (objection) return objection;

        const { interests = [], sent = [] } = (await ownIn(request, store))[0]?.[1] ?? {};
        if (interests.includes(words)) return `You are subscribed to "${words}" already`;
        if (interests.length >= limit)
          return `You may have ${limit} subscriptions here; "unsubscribe WORDS" ends one`;
        if (interests.length === 0 && (await keysIn(store, channel)).length >= MOST_SUBSCRIBERS)
          return `${channel} has as many subscribers as it may`;
        const subscriber = {
          to: `${network}/${nick}`,
          account,
          channel,
          interests: [...interests, words],
          sent,
        };
        await store.set(`${folded(channel)} ${ownerOf(request)}`, subscriber);
        return `Subscribed. I will send you the posts of ${channel} that have "${words}"`;
      },
    },

    unsubscribe: {
      who: 'anyone',
      usage: '[WORDS]',
      help: 'ends one of your subscriptions, or all',
      async run(request, { store }) {
        if (!request.account) return LOG_IN;
        const words = folded(request.text.replaceAll('"', '').trim());
        const ended = [];
        for (const [key, subscriber] of await ownIn(request, store)) {
          const interests = subscriber.interests.filter((each) => words && each !== words);
          ended.push(...subscriber.interests.filter((each) => !interests.includes(each)));
          await (interests.length > 0 ? store.set(key, { ...subscriber, interests }) : store.delete(key));
        }
        if (ended.length > 0) return `Unsubscribed from ${quoted(ended)}`;
        return words
          ? 'You have no such subscription; "subscriptions" lists yours'
          : 'You have no subscriptions';
      },
    },

    subscriptions: {
      who: 'anyone',
      help: 'lists your subscriptions',
      async run(request, { store }) {
        if (!request.account) return LOG_IN;
        const own = (await ownIn(request, store)).map(
          ([, { channel, interests }]) => `${channel}: ${quoted(interests)}`,
        );
        return own.join('; ') || 'You have no subscriptions';
      },
    },
  },

  on: {
    async posted({ channel, feed, title, summary, url }, { store, settings: { per_hour: perHour } }) {
      const text = folded(`${title} ${summary}`);
      const messages = [];
      for (const [key, subscriber] of await read(store, await keysIn(store, channel))) {
        const { to, account, interests } = subscriber;
        const sent = subscriber.sent.filter((time) => Math.abs(Date.now() - time) < HOUR);
        const matches = interests.some((words) => words.split(' ').every((word) => hasWord(text, word)));
        if (!matches || sent.length >= perHour) continue;
        await store.set(key, { ...subscriber, sent: [...sent, Date.now()] });
        messages.push({ to, account, text: `[${feed} in ${channel}] ${title}${url && ` → ${url}`}` });
        if (sent.length + 1 === perHour)
          messages.push({
            to,
            account,
            text: `That was your limit of ${perHour} posts an hour from ${channel}`,
          });
      }
      return messages;
    },

    // Whoever was thrown out of a channel must not go on reading it.
    async part({ kicked, channel, network, nick }, { store }) {
      for (const [key, { to }] of kicked ? await read(store, await keysIn(store, channel)) : [])
        if (folded(to) === folded(`${network}/${nick}`)) await store.delete(key);
    },
  },
};
