import type { RawRecord } from '../types.js';
import type { Payload, Sender } from './payload.js';

const ALERTS_SHOWN = 5;

function describe(alert: Payload, status: string): RawRecord {
  const severity = alert.text('labels.severity');
  const instance = alert.text('labels.instance');
  const summary = alert.text('annotations.summary', 'annotations.description', 'annotations.message');
  const name = alert.text('labels.alertname') || 'alert';
  return {
    title: `${status.toUpperCase()} ${name}${severity && ` (${severity})`}${instance && ` on ${instance}`}${summary && `: ${summary}`}`,
    link: alert.text('generatorURL'),
    category: [status, severity].filter(Boolean),
    status,
    labels: alert.at('labels').value,
    annotations: alert.at('annotations').value,
  };
}

/** Alerts of one status and severity, so that a filter on either is right for the folded line too. */
function linesOf(alerts: Payload[], status: string, home: string): RawRecord[] {
  const records = alerts.map((alert) => describe(alert, status));
  if (records.length <= ALERTS_SHOWN) return records;
  const rest = alerts.slice(ALERTS_SHOWN - 1);
  const names = rest.map((alert) =>
    [alert.text('labels.alertname'), alert.text('labels.instance')].filter(Boolean).join(' on '),
  );
  const severity = rest[0]?.text('labels.severity') ?? '';
  const folded = {
    title: `${status.toUpperCase()} ${rest.length} more${severity && ` (${severity})`}: ${[...new Set(names)].join(', ')}`,
    link: home,
    category: records[0]?.category,
    status,
  };
  return [...records.slice(0, ALERTS_SHOWN - 1), folded];
}

export const alertmanager: Sender = (payload) => {
  if (!Array.isArray(payload.at('alerts').value)) throw new Error('the body has no list of alerts');
  return ['firing', 'resolved'].flatMap((status) => {
    const bySeverity = new Map<string, Payload[]>();
    for (const alert of payload.list('alerts')) {
      if ((alert.text('status') || payload.text('status')) !== status) continue;
      const severity = alert.text('labels.severity');
      if (!bySeverity.get(severity)?.push(alert)) bySeverity.set(severity, [alert]);
    }
    return [...bySeverity.values()].flatMap((alerts) => linesOf(alerts, status, payload.text('externalURL')));
  });
};
