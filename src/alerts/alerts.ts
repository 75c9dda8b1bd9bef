import type { Config } from '../config/config.js';
import type { Clock } from '../runtime/clock.js';
import type { Log } from '../runtime/log.js';
import type { Secrets } from '../runtime/secrets.js';
import type { Item } from '../store/outbox-item.js';
import { LEVELS } from '../store/outbox.js';
import { StorageError, type Store } from '../store/store.js';
import { type Message, plainMessage } from '../text/message.js';

/** From this many waiting alerts of one kind, they go out as one line. */
export const COMBINE_FROM = 4;

export interface Alert {
  /** Alerts of one kind may be combined into one line. */
  kind: string;
  /** The feed or channel that it is about. */
  subject: string;
  text: string;
  /** What to do about it. This is never cut from a long line. */
  cure?: string;
  /** Good news, which is no warning in the log. */
  isNews?: boolean;
}

export interface AlertsParts {
  clock: Clock;
  config: () => Config;
  log: Log;
  secrets: Secrets;
  store: Store;
  /** Posts without the database. */
  sayDirectly(message: Message): void;
}

export class Alerts {
  constructor(private readonly parts: AlertsParts) {}

  raise(alert: Alert): void {
    const { clock, config, log, secrets, store } = this.parts;
    const cure = alert.cure ? `. ${alert.cure}` : '';
    log[alert.isNews ? 'info' : 'warn'](alert.text + cure);
    const message = plainMessage(secrets.hide(alert.text));
    if (cure) message.spans.push({ text: secrets.hide(cure) });
    const origin = { feed: null, tag: alert.kind, queuedAt: clock.now() };
    const content = { kind: 'alert', message, subject: secrets.hide(alert.subject) } as const;
    try {
      if (store.fault) this.parts.sayDirectly(message);
      else
        store.transaction(() =>
          store.outbox.add({ ...config().alerts, level: LEVELS.alert, idle: 0 }, origin, content),
        );
    } catch (error) {
      if (!(error instanceof StorageError)) throw error;
      this.parts.sayDirectly(message);
    }
  }
}

/** Names what all the alerts are about, and gives the latest in full. */
export function combineAlerts(items: Item[]): Message {
  const alerts = items.filter((item) => item.kind === 'alert');
  const subjects = [...new Set(alerts.map(({ subject }) => subject))];
  return {
    spans: [
      { text: `${alerts.length} alerts (${items[0]?.tag}): ` },
      { text: subjects.slice(0, 200).join(', '), role: 'elastic' },
      { text: '. The latest: ' },
      ...(alerts.at(-1)?.message.spans ?? []),
    ],
  };
}
