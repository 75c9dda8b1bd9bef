import { answerWhy, fatesOf, type WhyParts, type WhyQuestion } from '../operate/why.js';
import { UserError } from '../runtime/errors.js';
import { questionScopeOf } from './browse.js';
import type { Answer, Call } from './command.js';

export const MOST_FATES_IN_SHELL = 200;
const MOST_FATES_IN_CHAT = 5;

function partsOf({ bot: { config, store, secrets, delivery, stages } }: Call): WhyParts {
  return {
    config: config(),
    store,
    whyWaiting: (feedId, backlog) =>
      secrets.hide((backlog ? delivery.waiting([backlog]) : stages.waiting(feedId))[0]?.reason ?? ''),
  };
}

function questionOf(call: Call): WhyQuestion {
  const { target, words } = questionScopeOf(call, true);
  if (!words) throw new UserError('Usage: why LINK, or why WORDS', 2);
  return { target, text: words, limit: call.room() < Infinity ? MOST_FATES_IN_CHAT : MOST_FATES_IN_SHELL };
}

export function why(call: Call): Promise<Answer> {
  return answerWhy(partsOf(call), questionOf(call), call.bot.clock.now());
}

export function whyReport(call: Call): Promise<object[]> {
  return fatesOf(partsOf(call), questionOf(call));
}
