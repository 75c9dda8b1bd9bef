import { ChatMessage, timeOf, withoutEmphasis } from './chat-message.js';
import type { Payload, Sender } from './payload.js';

const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>' };
const MOST_CODE_POINTS = 16;
const CONTROL_SEQUENCE = /<((?:[@#!]|[a-z]+:)[^<>|]*)(?:\|([^<>]*))?>/g;

const unescaped = (text: string): string =>
  text.replace(/&(?:amp|lt|gt);/g, (entity) => ENTITIES[entity] ?? '');

function wordsOf(mrkdwn: string, message: ChatMessage): string {
  const linked = mrkdwn.replace(CONTROL_SEQUENCE, (_whole, target: string, label: string = '') => {
    if (target.startsWith('#')) return label ? `#${label}` : target;
    if (/^[@!]/.test(target)) return label || `@${target.slice(1)}`;
    return message.anchor(unescaped(target), unescaped(label));
  });
  return unescaped(withoutEmphasis(linked));
}

/** An emoji's `unicode` is its code points in hex, as `1f44d-1f3fd`. A workspace's own emoji has only a name. */
function emojiOf(element: Payload): string {
  const points = element.text('unicode').split('-');
  return points.every((point) => /^(?:10|[\da-f])?[\da-f]{1,4}$/i.test(point))
    ? String.fromCodePoint(...points.slice(0, MOST_CODE_POINTS).map((point) => parseInt(point, 16)))
    : `:${element.text('name')}:`;
}

/** A block, or any of the elements and text objects inside one. */
function wordsOfBlock(block: Payload, message: ChatMessage): string {
  const inner = (list: string, joint: string): string =>
    block
      .list(list)
      .map((each) => wordsOfBlock(each, message))
      .filter(Boolean)
      .join(joint);
  switch (block.text('type')) {
    case 'mrkdwn':
      return wordsOf(block.text('text'), message);
    case 'markdown':
      return wordsOf(message.withoutLinkMarkup(block.text('text')), message);
    case 'user':
    case 'usergroup':
    case 'team':
    case 'broadcast':
      return `@${block.text('user_id', 'usergroup_id', 'team_id', 'range')}`;
    case 'channel':
      return `#${block.text('channel_id')}`;
    case 'emoji':
      return emojiOf(block);
    case 'date':
      return block.text('fallback') || timeOf(block.text('timestamp'));
    case 'color':
      return block.text('value');
    case 'plain_text':
    case 'text':
      return block.text('text');
    case 'link':
      return message.anchor(block.text('url'), block.text('text'));
    case 'button':
      message.linkTo(block.text('url'));
      return '';
    case 'header':
    case 'section': {
      const parts = [wordsOfBlock(block.at('text'), message), inner('fields', ', ').replaceAll('\n', ' ')];
      message.linkTo(block.text('accessory.url'));
      return parts.filter(Boolean).join('\n');
    }
    case 'rich_text':
    case 'rich_text_list':
      return inner('elements', '\n');
    default:
      return inner('elements', block.text('type') === 'context' ? ' ' : '');
  }
}

function addAttachment(attachment: Payload, message: ChatMessage): void {
  message.linkTo(attachment.text('title_link'));
  const fields = attachment
    .list('fields')
    .map((field) => [field.text('title'), field.text('value')].filter(Boolean).join(': '));
  const parts = [
    wordsOf(attachment.text('pretext'), message),
    message.heading(attachment.text('title_link'), wordsOf(attachment.text('title'), message)),
    wordsOf(attachment.text('text'), message),
    wordsOf(fields.join(', '), message),
    ...attachment.list('blocks').map((block) => wordsOfBlock(block, message)),
  ].filter(Boolean);
  message.add(parts.join('\n') || wordsOf(attachment.text('fallback'), message));
}

export const fromSlack: Sender = (payload) => {
  const message = new ChatMessage();
  for (const block of payload.list('blocks')) message.add(wordsOfBlock(block, message));
  // Beside blocks, the text only repeats them for a phone's notification.
  if (message.isEmpty) message.add(wordsOf(payload.text('text'), message));
  for (const attachment of payload.list('attachments')) addAttachment(attachment, message);
  return message.records({ author: payload.text('username'), channel: payload.text('channel') });
};
