import { SECOND } from '../../clock.js';
import { escapeMarkup } from '../../parse/markup.js';
import { noteText, type Service } from './service.js';

export const slack: Service<string> = {
  pace: SECOND,
  request: (webhook, note) => ({
    url: new URL(webhook),
    json: { text: noteText(note, 4000, { text: escapeMarkup, link: escapeMarkup }), mrkdwn: false },
  }),
};
