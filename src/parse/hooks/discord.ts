import { ChatMessage, timeOf, withoutEmphasis } from './chat-message.js';
import type { Payload, Sender } from './payload.js';

function wordsOf(markdown: string, message: ChatMessage): string {
  const linked = message
    .withoutLinkMarkup(markdown)
    .replace(/<(https?:\/\/[^\s<>]+)>/g, '$1')
    .replace(/<a?(:\w+:)\d+>/g, '$1')
    .replace(/<([@#])[!&]?(\d+)>/g, '$1$2')
    .replace(/<t:(\d{1,11})(?::\w)?>/g, (_whole, seconds: string) => timeOf(seconds));
  return withoutEmphasis(linked).replace(/\\([^\w\s]|_)/g, '$1');
}

function addEmbed(embed: Payload, message: ChatMessage): void {
  message.add(message.heading(embed.text('url'), wordsOf(embed.text('title', 'author.name'), message)));
  const fields = embed.list('fields').map((field) => `${field.text('name')}: ${field.text('value')}`);
  for (const text of [embed.text('description'), fields.join(', ')]) message.add(wordsOf(text, message));
}

export const fromDiscord: Sender = (payload) => {
  const message = new ChatMessage();
  message.add(wordsOf(payload.text('content'), message));
  for (const embed of payload.list('embeds')) addEmbed(embed, message);
  return message.records({ author: payload.text('username') });
};
