import { lowerAscii } from '../config/config.js';
import type { BotView } from '../operate/overview.js';
import { isWebUrl } from '../text/links.js';
import { markupTag } from './html.js';
import { type HttpReply, textReply } from './reply.js';

const ENTRIES = 50;

/** Relative, so that the page also works below a path of a reverse proxy. */
export function atomPath(label: string): string {
  return `feeds/${encodeURIComponent(label.toWellFormed())}.atom`;
}

/** A channel's posts. Its # may be left out of `name`. */
export async function channelFeed(
  { config, store, secrets, startedAt }: BotView,
  name: string,
): Promise<HttpReply> {
  const places = [...config().places.values()];
  const [target] = [name, `#${name}`].flatMap((label) =>
    places.filter((place) => lowerAscii(place.label) === lowerAscii(label)),
  );
  if (!target) return textReply(404, 'There is no such channel');
  const xml = markupTag((text) => secrets.hideInPost(text));
  const posts = await store.history.find({ target, limit: ENTRIES });
  const stamp = (time: number): string => new Date(time).toISOString();
  const id = `urn:feedcrier:${encodeURIComponent(`${config().nick} ${target.label}`.toWellFormed())}`;
  const entries = posts.map(
    (post) => xml`  <entry>
    <id>${id}:${post.postedAt}-${post.id}</id>
    <title>${post.title}</title>
    ${isWebUrl(post.url) ? xml`<link href="${post.url}"/>` : xml`<content>${post.title}</content>`}
    <author><name>${post.feed}</name></author>
    <updated>${stamp(post.postedAt)}</updated>
  </entry>
`,
  );
  const feed = xml`<?xml version="1.0" encoding="utf-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>${id}</id>
  <title>${target.label}</title>
  <updated>${stamp(posts[0]?.postedAt ?? startedAt)}</updated>
${entries}</feed>
`;
  return { status: 200, type: 'application/atom+xml; charset=utf-8', body: feed.source };
}
