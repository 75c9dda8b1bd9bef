import { composeMessage, lookOf, postOf } from '../../src/deliver/compose.js';
import { toIrc } from '../../src/destinations/styling.js';
import { runJob } from '../../src/read/job.js';
import { configFrom } from './test.js';

/** Gives a function from a document to the entries that a feed with these settings finds in it. */
export async function readerFor(settings = {}) {
  const config = await configFrom({ feeds: { '#news': { Feed: { url: './feed', ...settings } } } });
  const [feed] = config.feeds;
  const recipe = {
    ...feed.settings,
    feed: { name: 'Feed', url: './feed', channel: '#news' },
    isNotification: false,
  };
  return async (body, document = {}) => {
    const input = { document: { bytes: Buffer.from(body), ...document }, reader: feed.reader };
    const { batch } = await runJob({
      input,
      recipe,
      limits: config.limits.parse,
      now: Date.now(),
      withDetails: true,
    });
    return batch.entries.map((entry) => ({
      ...entry,
      line: toIrc(composeMessage(postOf(entry, lookOf(feed)), feed.name, feed.place).spans),
    }));
  };
}

export const pairs = (entries) => entries.map(({ title, url }) => [title, url]);
