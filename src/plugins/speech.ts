import { type Config, placeLabelled, type Target, targetKey, TERMINAL } from '../config/config.js';
import { personKey } from '../deliver/destination.js';
import { type Intake, speakerName } from '../intake/intake.js';
import { isRecord } from '../parse/types.js';
import type { Clock } from '../runtime/clock.js';
import { RateLimit } from '../runtime/rate-limit.js';
import type { Secrets } from '../runtime/secrets.js';
import { LEVELS } from '../store/outbox.js';
import type { Store } from '../store/store.js';
import { linkedMessage } from '../text/message.js';
import { SECOND } from '../text/units.js';
import { count, excerpt, oneLine } from '../text/wording.js';
import { BadReturn, type PluginRunner } from './runner.js';

/** Of one call, to one place. */
const MOST_LINES = 5;
const LONGEST_TEXT = 2000;
/** Of one plugin in one channel, or for one person. */
const MOST_WAITING = 50;
const MOST_WAITING_PRIVATELY = 5000;
const NICK = /^(?:([\w.-]+)\/)?([^\s\0-\x1f,*?!@.:#&$+%~/\d-][^\s\0-\x1f,*?!@./]*)$/;

/** A channel or a chat service; or, with a `nick`, a person. */
export interface Audience extends Target {
  nick?: string;
  account?: string;
}

export function person(destination: string, nick: string, account?: string): Audience {
  return { destination, channel: personKey({ nick, account }), nick, account };
}

/** As plugins know a network: its key under `networks`, or `IRC` for the main one. */
export function networkName(destination: string, { networks }: Config): string {
  return networks.find(({ id }) => id === destination)?.name ?? TERMINAL;
}

/** What a handler returned, in its two forms. */
export function readSpeech(returned: unknown): {
  answers: string[];
  addressed: { to: string; account?: string; text: string }[];
} {
  const speech: ReturnType<typeof readSpeech> = { answers: [], addressed: [] };
  const isText = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';
  for (const item of [returned].flat(Infinity)) {
    if (isText(item)) speech.answers.push(String(item));
    else if (isRecord(item) && typeof item.to === 'string' && isText(item.text))
      speech.addressed.push({
        to: item.to,
        account: item.account ? String(item.account) : undefined,
        text: String(item.text),
      });
    else if (item)
      throw new BadReturn('a handler must return text, { to, text }, a list of those, or nothing');
  }
  return speech;
}

export function boundedLines(texts: string[]): string[] {
  const lines = texts.flatMap((text) => text.split(/[\r\n]+/)).filter((line) => oneLine(line).trim());
  const shown = lines.length > MOST_LINES ? lines.slice(0, MOST_LINES - 1) : lines;
  const rest = shown === lines ? [] : [`(and ${count(lines.length - shown.length, 'more line')})`];
  return [...shown.map((line) => excerpt(oneLine(line).trim(), LONGEST_TEXT)), ...rest];
}

/** Passes on what plugins say, within bounds. No plugin hears of it. */
export class PluginOutput {
  private readonly allowance: RateLimit;

  constructor(
    private readonly parts: {
      clock: Clock;
      config: () => Config;
      secrets: Secrets;
      store: Store;
      say: Intake['say'];
    },
  ) {
    this.allowance = new RateLimit(parts.clock, 20, 6 * SECOND);
  }

  /** `origin` is where the call came from, if from anywhere. */
  speak(
    runner: PluginRunner,
    { answers, addressed }: ReturnType<typeof readSpeech>,
    origin: Audience | undefined,
  ): void {
    if (answers.length > 0 && !origin)
      throw new BadReturn('nobody has asked here, so return { to, text } and not bare text');
    const groups = new Map<string, { audience: Audience; texts: string[] }>();
    const add = (audience: Audience, text: string): void => {
      if (!groups.get(targetKey(audience))?.texts.push(text))
        groups.set(targetKey(audience), { audience, texts: [text] });
    };
    if (origin) for (const text of answers) add(origin, text);
    for (const { to, account, text } of addressed) {
      const audience = this.audienceOf(to, account, origin);
      if (audience) add(audience, text);
      else
        runner.report(
          'nowhere',
          `The plugin ${runner.plugin.name} spoke to "${excerpt(to, 40)}", which is no nick, and no channel or destination of the config`,
          'That line was left out',
        );
    }
    for (const { audience, texts } of groups.values()) this.queue(runner, audience, boundedLines(texts));
  }

  private audienceOf(
    to: string,
    account: string | undefined,
    origin: Audience | undefined,
  ): Audience | undefined {
    const config = this.parts.config();
    const place = account ? undefined : placeLabelled(config, to);
    if (place) return place;
    const [, network, nick] = NICK.exec(to) ?? [];
    const ids = [config.main, ...config.networks.map(({ id }) => id)];
    const destination = network
      ? ids.find((id) => networkName(id, config) === network)
      : (ids.find((id) => id === origin?.destination) ?? config.main);
    return nick && destination ? person(destination, nick, account) : undefined;
  }

  private queue(runner: PluginRunner, audience: Audience, lines: string[]): void {
    const { store, clock, secrets } = this.parts;
    const { name, settings } = runner.plugin;
    const { destination, channel, nick, account } = audience;
    const feed = nick ? null : store.feeds.speakerId(audience, speakerName(name));
    const censor = secrets.censorFor(settings);
    for (const text of lines) {
      if (this.isFull(audience, feed) || !this.allowance.take(`${name} ${targetKey(audience)}`)) {
        // That somebody is away, or gets much, is nothing for the operators to mend.
        if (!nick)
          runner.report(
            `flood ${channel}`,
            `The plugin ${name} says too much in ${channel || destination}`,
            `Some of its lines are left out; "drop ${name}" discards those that wait`,
          );
        return;
      }
      const shown = censor?.text(text) ?? text;
      if (!nick) this.parts.say(audience, [shown], name);
      else
        store.outbox.add(
          { destination, channel, level: LEVELS.private, idle: 0 },
          { feed: null, tag: '', queuedAt: clock.now() },
          { kind: 'private', message: linkedMessage(shown), nick, account },
        );
    }
  }

  private isFull(audience: Audience, speakerId: number | null): boolean {
    const { outbox } = this.parts.store;
    if (speakerId !== null) return outbox.backlogOf(speakerId).some((lane) => lane.count >= MOST_WAITING);
    return outbox.countIn(audience) >= MOST_WAITING || outbox.countPrivate() >= MOST_WAITING_PRIVATELY;
  }
}
