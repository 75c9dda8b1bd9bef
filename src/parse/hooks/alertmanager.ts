import { digestOf } from '../../runtime/hash.js';
import { collapseSpaces, count } from '../../text/wording.js';
import type { RawRecord } from '../types.js';
import { AlertLabels } from './alert-labels.js';
import type { Payload, Sender } from './payload.js';

const ALERTS_SHOWN = 5;

/** Grafana's measured values, as ` (A=97.13)`. */
function valuesOf(alert: Payload): string {
  const values = alert.pairs('values').map(([name, value]) => {
    const isFraction = /^-?\d+\.\d+$/.test(value);
    const digits = Math.max(4, value.indexOf('.'));
    return `${name}=${isFraction ? Number(Number(value).toPrecision(Math.min(digits, 21))) : value}`;
  });
  return values.length > 0 ? ` (${values.join(' ')})` : '';
}

/** One message from Alertmanager or Grafana, which holds a whole group of alerts. */
class AlertGroup {
  readonly alerts: Payload[];
  readonly truncated: number;
  private readonly labels: AlertLabels;

  constructor(private readonly payload: Payload) {
    this.alerts = payload.list('alerts');
    this.truncated = Number(payload.text('truncatedAlerts')) || 0;
    this.labels = new AlertLabels(this.alerts);
  }

  statusOf(alert: Payload): string {
    return alert.text('status') || this.payload.text('status');
  }

  /** Another start is another outbreak, even if the end of the last one was not sent. */
  stateOf(alert: Payload): string {
    const identity = [alert.text('fingerprint') || alert.pairs('labels').sort(), alert.text('startsAt')];
    return digestOf(JSON.stringify([identity, this.statusOf(alert)]));
  }

  recordsOf(alerts: Payload[], status: string, isReminder: boolean): RawRecord[] {
    const bySeverity = new Map<string, Payload[]>();
    for (const alert of alerts.filter((each) => this.statusOf(each) === status)) {
      const severity = alert.text('labels.severity');
      if (!bySeverity.get(severity)?.push(alert)) bySeverity.set(severity, [alert]);
    }
    const word = status.toUpperCase() + (isReminder ? ' (reminder)' : '');
    // A summing-up line is for one status and severity, so that a filter on either is right for it too.
    return [...bySeverity].flatMap(([severity, members]) => {
      const category = [status, severity, isReminder && 'reminder'].filter(Boolean);
      const rest = members.length > ALERTS_SHOWN ? members.splice(ALERTS_SHOWN - 1) : [];
      const grade = severity && ` (${severity})`;
      const records = members.map((alert) => this.describe(alert, grade));
      if (rest.length > 0) records.push(this.summarise(rest, grade));
      return records.map((record) => ({
        ...record,
        title: collapseSpaces(`${word} ${record.title}`),
        category,
        status,
      }));
    });
  }

  truncation(): RawRecord {
    const status = this.payload.text('status');
    return {
      title: `The sender left out ${count(this.truncated, 'more alert')} of this group`,
      link: this.payload.text('externalURL'),
      category: [status, 'truncated'],
      status,
    };
  }

  private nameOf(alert: Payload, grade: string): string {
    const instance = alert.text('labels.instance');
    return `${alert.text('labels.alertname') || 'alert'}${grade}${instance && ` on ${instance}`}${this.labels.of(alert)}`;
  }

  private describe(alert: Payload, grade: string): RawRecord {
    const summary = alert.text('annotations.summary', 'annotations.description', 'annotations.message');
    return {
      title: `${this.nameOf(alert, grade)}${summary && `: ${summary}`}${valuesOf(alert)}`,
      link: alert.text('generatorURL'),
      labels: alert.at('labels').value,
      annotations: alert.at('annotations').value,
      values: alert.at('values').value,
    };
  }

  private summarise(alerts: Payload[], grade: string): RawRecord {
    const names = new Set(alerts.map((alert) => this.nameOf(alert, '')));
    return {
      title: `${alerts.length} more${grade}: ${[...names].join(', ')}`,
      link: this.payload.text('externalURL'),
    };
  }
}

/** The whole group comes again with each change, so only what differs from last time is posted. */
export const alertmanager: Sender = (payload, context) => {
  if (!Array.isArray(payload.at('alerts').value)) throw new Error('the body has no list of alerts');
  const group = new AlertGroup(payload);
  const subject = `alerts ${digestOf(payload.text('groupKey') + payload.text('receiver'))}`;
  const before = new Set(context.lastOf(subject)?.split(' '));
  const truncation = `+${group.truncated}`;
  context.states.set(subject, [truncation, ...group.alerts.map((alert) => group.stateOf(alert))].join(' '));

  const changed = group.alerts.filter((alert) => !before.has(group.stateOf(alert)));
  const hasNewCount = group.truncated > 0 && !before.has(truncation);
  const isReminder = changed.length === 0 && !hasNewCount;
  return [
    ...group.recordsOf(isReminder ? group.alerts : changed, 'firing', isReminder),
    ...group.recordsOf(changed, 'resolved', false),
    ...(group.truncated > 0 && (hasNewCount || isReminder) ? [group.truncation()] : []),
  ];
};
