import { SECOND } from '../../clock.js';
import { noteText, type Service, withoutMentions } from './service.js';

const escapes = {
  text: (text: string): string => withoutMentions(text).replace(/[\\*_~`|<>[\]]|^[#-]/g, '\\$&'),
  link: (link: string): string =>
    link.replace(/[\\*`|<>[\]]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`),
};

export const discord: Service<string> = {
  pace: SECOND / 2,
  request(webhook, note) {
    const url = new URL(webhook);
    // Without this, Discord answers before it has stored the message.
    url.searchParams.set('wait', 'true');
    return { url, json: { content: noteText(note, 2000, escapes), allowed_mentions: { parse: [] } } };
  },
  retryAfter: (response) => Number(response.fields().retry_after) * SECOND,
  final: [404],
};
