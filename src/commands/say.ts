import { stripVTControlCharacters } from 'node:util';
import { placeLabelled } from '../config/config.js';
import { UserError } from '../runtime/errors.js';
import { channelNamed } from '../subscribe/edit.js';
import { suggestion } from '../text/suggestions.js';
import { count, excerpt, oneLine } from '../text/wording.js';
import type { Answer, Call } from './command.js';
import { assertSayable, MOST_LINES_AT_ONCE } from './say-limits.js';

/** From the shell, the text may have many lines. */
export function say({ bot, args }: Call): Answer {
  const config = bot.config();
  const [label = ''] = args.split(/\s/, 1);
  if (!label) throw new UserError('Usage: say #channel TEXT', 2);
  const place = placeLabelled(config, channelNamed(label, config));
  if (!place) {
    const nearest = suggestion(
      label,
      Array.from(config.places.values(), (each) => each.label),
    );
    throw new UserError(
      `The bot is not in ${excerpt(label, 40)}${nearest || '; name it under channels in the config'}`,
    );
  }
  const given = args.slice(label.length + 1).split(/[\r\n]+/);
  if (given.length > MOST_LINES_AT_ONCE)
    throw new UserError(`say takes ${MOST_LINES_AT_ONCE} lines at once`, 2);
  given.forEach(assertSayable);
  const lines = given.flatMap((line) => oneLine(stripVTControlCharacters(line)).trim() || []);
  if (lines.length === 0) return 'There is nothing to say';
  if (bot.store.isFull(place, config.limits.backlog - lines.length + 1))
    throw new UserError(`The backlog of ${place.label} is full (limits.backlog); try again later`);
  bot.store.durably(() =>
    bot.intake.say(
      place,
      lines.map((line) => bot.secrets.hideInPost(line)),
    ),
  );
  return `Queued ${count(lines.length, 'line')} for ${place.label}`;
}
