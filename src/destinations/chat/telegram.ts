import { SECOND } from '../../clock.js';
import { isRecord } from '../../parse/types.js';
import { below, noteText, type Service, withoutMentions } from './service.js';

export const telegram: Service<{ url: string; token: string; chat_id: string }> = {
  pace: 3 * SECOND,
  request: ({ url, token, chat_id }, note) => ({
    url: below(url, `/bot${token}/sendMessage`),
    json: { chat_id, text: noteText(note, 4096, { text: withoutMentions }) },
  }),
  retryAfter(response) {
    const { parameters } = response.fields();
    return isRecord(parameters) ? Number(parameters.retry_after) * SECOND : NaN;
  },
};
