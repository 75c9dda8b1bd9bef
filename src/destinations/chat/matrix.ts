import { SECOND } from '../../text/units.js';
import { htmlNotation, marked } from './rich.js';
import { bearer, type ChatLine, type Service, urlUnder } from './service.js';
import { withoutMentions } from './text.js';

const html = htmlNotation(withoutMentions);

const pillOf = (mention: string): string =>
  mention === '@room' ? '@room ' : `<a href="https://matrix.to/#/${mention}">${mention}</a> `;

function eventOf({ text, rich, isUrgent, mentions }: ChatLine): object {
  const calls = mentions.map((mention) => `${mention} `).join('');
  const users = mentions.filter((mention) => mention !== '@room');
  const formatted = rich?.lines.map((line) => marked(line, html)).join('<br>');
  return {
    // By default, a notice notifies nobody.
    msgtype: isUrgent || calls ? 'm.text' : 'm.notice',
    body: calls + text,
    ...(formatted && {
      format: 'org.matrix.custom.html',
      formatted_body: mentions.map(pillOf).join('') + formatted,
    }),
    'm.mentions': {
      ...(users.length > 0 && { user_ids: users }),
      ...(mentions.includes('@room') && { room: true }),
    },
  };
}

export const matrix: Service<{ url: string; room: string; token: string }> = {
  pace: SECOND,
  text: { limit: 16_000, escapeText: withoutMentions },
  async post({ url, room, token }, line, send) {
    const headers = bearer(token);
    const under = (path: string): URL => urlUnder(url, `/_matrix/client/v3/${path}`);
    // Asked each time, because an alias moves on when its room is upgraded.
    const lookup =
      room.startsWith('#') &&
      (await send({ method: 'GET', url: under(`directory/room/${encodeURIComponent(room)}`), headers }));
    if (lookup && !lookup.isSuccess) return lookup;
    const id = encodeURIComponent(lookup ? String(lookup.fields().room_id) : room);
    // The homeserver takes a transaction id once, so a retry cannot post twice.
    const address = under(`rooms/${id}/send/m.room.message/feedcrier-${line.id}`);
    return send({ method: 'PUT', url: address, headers, json: eventOf(line) });
  },
  hasPlainPath: true,
  retryAfter: (response) => Number(response.fields().retry_after_ms),
  cures: [
    [/M_UNKNOWN_TOKEN|M_MISSING_TOKEN/, 'Put a new access token in the config'],
    [/M_NOT_FOUND/, "Check the room's alias or id"],
    [/M_FORBIDDEN/, "Join the bot's user to the room, and let it send messages"],
  ],
};
