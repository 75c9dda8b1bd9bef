import { lowerAscii, targetKey } from '../config/config.js';
import { labelOf } from '../deliver/recorder.js';
import type { Fold } from '../store/folds.js';
import { HOUR } from '../text/units.js';
import { count } from '../text/wording.js';
import { postMessage } from './browse.js';
import type { Answer, Call } from './command.js';

const AT_A_TIME = 10;
const RECENT = 12 * HOUR;

/** In a channel, its own folds. Privately, those of the asker's channels, and for an operator all. */
async function visibleTo({ request, role }: Call): Promise<(fold: Fold) => boolean> {
  const { channel, destination } = request;
  if (channel) return (fold) => targetKey(fold) === targetKey(channel);
  if (role !== 'anyone') return () => true;
  const channels = await request.channels();
  return (fold) => fold.destination === destination && channels.includes(fold.channel);
}

/** Hands out the next entries that a line stood for. Each person has a place of their own. */
export async function more(call: Call): Promise<Answer> {
  const { bot, request, args } = call;
  const isVisible = await visibleTo(call);
  const isNamed = (fold: Fold): boolean =>
    ['', fold.feedName, `${labelOf(fold, bot.config())} ${fold.feedName}`]
      .map(lowerAscii)
      .includes(lowerAscii(args));
  const reader = `${request.destination} ${lowerAscii(request.nick)}`;
  const { folds: stored } = bot.store;
  const folds = stored
    .unreadBy(reader, bot.clock.now() - RECENT)
    .filter((fold) => isVisible(fold) && isNamed(fold));
  const fold = folds.find(({ read }) => read > 0) ?? folds[0];
  if (!fold) return `There is no more${args ? ' of that feed' : ''}`;

  const limit = Math.min(AT_A_TIME, call.room() - 1);
  if (limit < 1) return 'Earlier answers are still going out; try again in a minute';
  const posts = bot.store.history.inFold(fold.id, fold.read, limit);
  // The history may have lost a fold's entries to its age.
  const read = posts.length > 0 ? fold.read + posts.length : fold.count;
  if (posts.length === 0) stored.skipRest(fold, reader);
  const lines = posts.map((post, index) => ({
    ...postMessage(post),
    onDone: stored.handOut(fold, reader, fold.read + index),
  }));
  const others = folds.filter(
    (other) => other !== fold && other.feedName === fold.feedName && targetKey(other) === targetKey(fold),
  );
  const left = others.reduce((sum, other) => sum + other.count - other.read, fold.count - read);
  const ending = left > 0 ? `${count(left, 'is', 'are')} left; "more" gives the next` : 'That was all';
  return [...lines, `[${fold.feedName}] ${ending}`];
}
