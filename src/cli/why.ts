import { dirname, resolve } from 'node:path';
import { MOST_FATES_IN_SHELL } from '../commands/why.js';
import { type Config, placeLabelled } from '../config/config.js';
import { loadConfig } from '../config/load/load.js';
import { ChannelActivity } from '../deliver/activity.js';
import { Gates } from '../deliver/gates.js';
import { LaneState } from '../deliver/lanes.js';
import { Pauses } from '../deliver/pauses.js';
import { whyOutOfLane } from '../deliver/waiting.js';
import { askBot } from '../operate/control-socket.js';
import { answerWhy, fatesOf, type WhyParts } from '../operate/why.js';
import { systemClock as clock } from '../runtime/clock.js';
import type { Store } from '../store/store.js';
import { textOf } from '../text/message.js';
import { oneLine, printableJson } from '../text/wording.js';
import { type Invocation, print } from './invocation.js';
import { withStore } from './read-only.js';

const NO_BOT = 'no bot is running';

function partsWithoutBot(config: Config, store: Store): WhyParts {
  const pauses = new Pauses({ clock, store, onError: () => undefined });
  const gates = new Gates({ clock, pauses, activity: new ChannelActivity(clock, store.state('heard')) });
  return {
    config,
    store,
    whyWaiting(_feedId, backlog) {
      const wait =
        backlog &&
        (whyOutOfLane(backlog, config) ??
          gates.planned(new LaneState(backlog, backlog.oldest, clock), clock.steady()));
      return wait ? `${wait.reason}; ${NO_BOT}` : NO_BOT;
    },
  };
}

/** A running bot knows better what an entry waits for, so it is asked first. */
export async function explainFates(
  invocation: Invocation,
  words: string[],
  asJson?: boolean,
): Promise<number> {
  const { configPath, secrets, log } = invocation;
  const question = { kind: 'built-in', name: 'why', args: words.join(' '), asJson } as const;
  const answer = await askBot(dirname(resolve(configPath)), question).catch(() => undefined);
  if (answer?.status === 0) {
    answer.lines.forEach((line) => print(line));
    return 0;
  }

  const { config } = await loadConfig(configPath, secrets);
  const [first = '', ...rest] = question.args.split(' ');
  const target = /[#&]/.test(first) && rest.length > 0 ? placeLabelled(config, first) : undefined;
  const asked = { target, text: target ? rest.join(' ') : question.args, limit: MOST_FATES_IN_SHELL };
  const shown = (text: string): string => oneLine(secrets.hideInPost(text));
  const lines = await withStore(config, log, async (store) => {
    const parts = partsWithoutBot(config, store);
    if (asJson) return (await fatesOf(parts, asked)).map((row) => printableJson(row, shown));
    return (await answerWhy(parts, asked, clock.now())).map(({ spans }) => shown(textOf(spans)));
  });
  lines.forEach((line) => print(line));
  return 0;
}
