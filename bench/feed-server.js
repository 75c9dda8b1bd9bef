// Serves /N as a feed of 50 entries and 38 KB, in a process of its own so that its work is not measured.
// The parent sets `mode`: "etag" answers 304 where it can, "plain" always 200, "churn" mixes in new entries.
import { createServer } from 'node:http';
import { feedText } from './feed-text.js';

let mode = 'etag';
let requests = 0;
const editions = new Map();

const server = createServer((request, response) => {
  const feed = request.url.slice(1);
  requests++;
  if (mode === 'churn' && requests % 101 === 0) editions.set(feed, (editions.get(feed) ?? 0) + 1);
  const edition = editions.get(feed) ?? 0;
  const etag = `W/"${feed}-${edition}"`;
  const mayBeShort = mode === 'etag' || (mode === 'churn' && requests % 5 > 0);
  if (mayBeShort && request.headers['if-none-match'] === etag) return response.writeHead(304, { etag }).end();
  response.writeHead(200, { etag, 'content-type': 'application/rss+xml' }).end(feedText(feed, 50, edition));
});

server.listen({ port: 0, host: '127.0.0.1', backlog: 1024 }, () =>
  process.send({ port: server.address().port }),
);
process.on('message', (message) => {
  mode = message.mode ?? mode;
  process.send({ requests });
});
process.on('disconnect', () => process.exit());
