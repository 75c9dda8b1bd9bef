import { linesIn } from './hooks.js';
import { until } from './wait.js';

/** The posts of #news, as "[Feed] Story N". */
export const storiesIn = (bot) =>
  linesIn(bot, '#news').flatMap((line) => /^\[\w+\] Story \d+/.exec(line) ?? []);

export const waitsWith = (bot, feed, count) =>
  until(
    async () => (await bot.ask(`status ${feed}`, new RegExp(`^${feed} in`))).includes(`${count} waiting`),
    () => `${count} waiting entries in:\n${bot.out}${bot.log}`,
  );

/** Feeds are read at the start and on `read`, so that a test decides what the bot has seen by when. */
export function configure(world, feeds, plugin, defaults = {}) {
  if (plugin) world.write('plugins/own.js', plugin);
  world.config({
    alerts_channel: '#alerts',
    ...(plugin && { plugins: { own: {} } }),
    defaults: { new: 'all', period: '1h', priority: 'urgent', ...defaults },
    feeds: { '#news': feeds },
  });
}

export function publish(world, bot, feed, document) {
  world.write(feed, document);
  return bot.ask(`read ${feed}`, /^Read /);
}
