import type { Alert } from '../alerts/alerts.js';
import { type Config, placeLabelled, targetKey, TERMINAL } from '../config/config.js';
import { personKey } from '../deliver/destination.js';
import { PrivateLines } from '../deliver/private-lines.js';
import { type Intake, speakerName } from '../intake/intake.js';
import type { Clock } from '../runtime/clock.js';
import { RateLimit } from '../runtime/rate-limit.js';
import type { Secrets } from '../runtime/secrets.js';
import type { Store } from '../store/store.js';
import { SECOND } from '../text/units.js';
import { count, excerpt } from '../text/wording.js';
import {
  type Audience,
  BadReturn,
  boundedLines,
  MOST_TEXTS,
  type Speech,
  type Utterance,
} from './returns.js';
import type { PluginRunner } from './runner.js';

/** Of one plugin in one channel. */
const MOST_WAITING = 50;
const LINE_INTERVAL = 6 * SECOND;
const NICK = /^(?:([\w.-]+)\/)?([^\s\0-\x1f,*?!@.:#&$+%~/\d-][^\s\0-\x1f,*?!@./]*)$/;

export interface OutputParts {
  clock: Clock;
  config: () => Config;
  secrets: Secrets;
  store: Store;
  alert(alert: Alert): void;
  /** Admits what a plugin says in a channel. */
  say: Intake['say'];
}

export function person(destination: string, nick: string, account?: string): Audience {
  return { destination, channel: personKey({ nick, account }), nick, account };
}

/** As plugins know a network: its key under `networks`, or `IRC` for the main one. */
export function networkName(destination: string, { networks }: Config): string {
  return networks.find(({ id }) => id === destination)?.name ?? TERMINAL;
}

/** Passes on what plugins say, within bounds. No plugin hears of it. */
export class PluginOutput {
  private readonly inChannels: RateLimit;
  private readonly inPrivate: RateLimit;
  private readonly privateLines: PrivateLines;

  constructor(private readonly parts: OutputParts) {
    this.inChannels = new RateLimit(parts.clock, 20, LINE_INTERVAL);
    this.inPrivate = new RateLimit(parts.clock, 50, LINE_INTERVAL);
    this.privateLines = new PrivateLines(parts);
  }

  /** Sorts what a call says by its audience. `origin` is where the call came from, if from anywhere. */
  address(runner: PluginRunner, { answers, addressed }: Speech, origin: Audience | undefined): Utterance[] {
    const { name } = runner.plugin;
    if (answers.length > 0 && !origin)
      throw new BadReturn('nobody has asked here, so return { to, text } and not bare text');
    if (addressed.length > MOST_TEXTS)
      runner.report(
        'too many',
        `The plugin ${name} returned over ${count(MOST_TEXTS, 'text')} in one call`,
        'The rest were left out',
      );
    const groups = new Map<string, Utterance>();
    const add = (audience: Audience, text: string): void => {
      if (!groups.get(targetKey(audience))?.texts.push(text))
        groups.set(targetKey(audience), { audience, texts: [text] });
    };
    if (origin) for (const text of answers) add(origin, text);
    let stray: string | undefined;
    for (const { to, account, text } of addressed.slice(0, MOST_TEXTS)) {
      const audience = this.audienceOf(to, account, origin);
      if (audience) add(audience, text);
      else stray ??= to;
    }
    if (stray !== undefined) {
      const text = `The plugin ${name} spoke to "${excerpt(stray, 40)}", which is no nick, and no channel or destination of the config`;
      runner.report('nowhere', text, 'That line was left out');
    }
    return [...groups.values()];
  }

  /** The lines of an utterance, cleaned and without secrets. */
  linesOf(settings: unknown, texts: string[]): string[] {
    const censor = this.parts.secrets.censorFor(settings);
    return boundedLines(texts, (line) => censor?.text(line) ?? line);
  }

  /** Says whether all lines were taken. */
  queue(plugin: string, audience: Audience, lines: string[]): boolean {
    const { store, say } = this.parts;
    const { nick } = audience;
    const allowance = nick ? this.inPrivate : this.inChannels;
    const isFull = (): boolean =>
      store.outbox
        .backlogOf(store.feeds.speakerId(audience, speakerName(plugin)))
        .some((lane) => lane.count >= MOST_WAITING);
    for (const line of lines) {
      if (!allowance.take(`${plugin} ${targetKey(audience)}`) || (!nick && isFull())) return false;
      if (nick) this.privateLines.add({ ...audience, nick }, plugin, line);
      else say(audience, [line], plugin);
    }
    return true;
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
}
