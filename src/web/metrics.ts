import { Counter, Gauge, Registry } from 'prom-client';
import { type BotView, overviewOf } from '../operate/overview.js';
import { SECOND } from '../text/units.js';
import type { HttpReply } from './reply.js';

/** Built for each scrape from what the bot knows anyway, so that metrics cost nothing in between. */
export async function metrics(bot: BotView): Promise<HttpReply> {
  const registry = new Registry();
  const { feeds, failing, connections, waiting } = overviewOf(bot);
  const options = (name: string, help: string, ...labelNames: string[]) => ({
    name,
    help,
    labelNames,
    registers: [registry],
  });
  const gauge = (name: string, help: string, ...labels: string[]): Gauge =>
    new Gauge(options(name, help, ...labels));
  const counter = (name: string, help: string, ...labels: string[]): Counter =>
    new Counter(options(name, help, ...labels));

  gauge('feedcrier_feeds', 'Feeds in the config').set(feeds.length);
  gauge('feedcrier_feeds_failing', 'Feeds whose last poll failed').set(failing.length);
  gauge('feedcrier_storage_ok', '1 if the database can be written').set(Number(!bot.store.fault));
  counter('feedcrier_posts_total', 'Entries posted').inc(bot.recorder.posted);

  const polls = counter('feedcrier_polls_total', 'Polls, by result', 'result');
  const { totals } = bot.poller;
  for (const [result, total] of Object.entries({
    unchanged: totals['.'],
    new: totals['+'],
    failed: totals.x,
  }))
    polls.inc({ result }, total);

  const up = gauge('feedcrier_destination_up', '1 if a network or service takes posts', 'destination');
  for (const connection of connections) up.set({ destination: connection.name }, Number(connection.up));

  const failedTries = counter('feedcrier_send_failures_total', 'Tries to send a line that failed', 'channel');
  for (const { label } of bot.config().places.values())
    failedTries.inc({ channel: label }, bot.recorder.failedTries.get(label) ?? 0);

  const backlog = gauge('feedcrier_backlog', 'Lines that wait', 'channel');
  const age = gauge('feedcrier_backlog_age_seconds', 'How long the oldest has waited', 'channel');
  for (const { label } of bot.config().places.values())
    for (const each of [backlog, age]) each.set({ channel: label }, 0);
  for (const { label, count, oldest } of waiting.sort((a, b) => b.oldest - a.oldest)) {
    backlog.inc({ channel: label }, count);
    age.set({ channel: label }, Math.max(bot.clock.now() - oldest, 0) / SECOND);
  }

  const { user, system } = process.cpuUsage();
  counter('process_cpu_seconds_total', 'CPU time used').inc((user + system) / 1e6);
  gauge('process_resident_memory_bytes', 'Resident memory').set(process.memoryUsage.rss());
  gauge('process_start_time_seconds', 'When the bot started').set(bot.startedAt / SECOND);
  return { status: 200, type: registry.contentType, body: await registry.metrics() };
}
