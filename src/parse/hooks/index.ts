import { messageOf } from '../../runtime/errors.js';
import { withHiddenTexts } from '../../text/mask.js';
import type { Parser } from '../types.js';
import { alertmanager } from './alertmanager.js';
import { readBody } from './body.js';
import { fromDiscord } from './discord.js';
import { github } from './github.js';
import { gitlab } from './gitlab.js';
import { HookContext, Payload } from './payload.js';
import { fromSlack } from './slack.js';
import { fromText, TEXT_FIELDS } from './text.js';

const SENDERS = {
  text: fromText,
  github,
  gitea: github,
  forgejo: github,
  gitlab,
  alertmanager,
  slack: fromSlack,
  discord: fromDiscord,
};
type From = keyof typeof SENDERS;

function fittingSender(payload: Payload, event: string): From | 'json' | undefined {
  if (event) return 'github';
  if (payload.text('object_kind', 'event_name')) return 'gitlab';
  if (payload.list('alerts').length > 0) return 'alertmanager';
  if (payload.list('embeds').length > 0) return 'discord';
  if (payload.list('blocks').length + payload.list('attachments').length > 0) return 'slack';
  if (payload.text(...TEXT_FIELDS).trim()) return 'text';
  return Object.keys(payload.value ?? {}).some((key) => !TEXT_FIELDS.includes(key)) ? 'json' : undefined;
}

export const parseHook: Parser<{ from: From; events?: string[] }> = async (
  document,
  { from, events = [] },
  limits,
) => {
  const { event = '' } = document;
  const body = await readBody(document, from === 'text', limits);
  const payload = new Payload(document.hide ? withHiddenTexts(body, document.hide) : body);
  const context = new HookContext(event, events, document.lastStates);
  const fitting = fittingSender(payload, event);
  const cure = `This body fits hook.from: ${fitting}${fitting === 'json' ? ', with a jmespath' : ''}`;
  try {
    const records = SENDERS[from](payload, context);
    return {
      records,
      plainTitles: true,
      states: context.states,
      hint: from === 'text' && fitting !== 'text' ? `only its plain text was read. ${cure}` : undefined,
      isPing: SENDERS[from] === github && event === 'ping',
    };
  } catch (error) {
    if (!fitting || fitting === from) throw error;
    throw new Error(`${messageOf(error)}. ${cure}`, { cause: error });
  }
};
