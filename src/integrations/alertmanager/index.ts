import { z } from 'zod';
import type { Alert } from '../../domain/delivery.ts';
import { alertRuleTitle } from '../../text/title.ts';
import type { Vendor } from '../vendor.ts';
import { severityFrom } from '../webhook/severity.ts';
import { credentialIn, found, identifier, optionalText, type Reading, readAs, sameSecret } from '../webhook/source.ts';

const TRACE_ANNOTATION = /^(stack_?trace|traceback|stack)$/i;

const texts = z
  .record(z.string(), z.string())
  .nullish()
  .transform((record) => record ?? {});

const member = z.object({
  status: z.enum(['firing', 'resolved']),
  fingerprint: identifier,
  startsAt: identifier,
  labels: texts,
  annotations: texts,
  generatorURL: optionalText,
  panelURL: optionalText,
  valueString: optionalText,
});

/** Grafana gives every rule whose query is empty or fails the same name, and a summary of what did not happen. */
function alertTitle({ alertname, rulename }: Record<string, string>, summary?: string): string {
  const state = /^Datasource(NoData|Error)$/.exec(alertname ?? '')?.[1];
  if (state && rulename) return alertRuleTitle(rulename, state === 'NoData');
  return [alertname, summary].filter(Boolean).join(': ');
}

function toAlert(source: Alert['source'], alert: z.infer<typeof member>): Alert {
  const { summary, description, ...others } = alert.annotations;
  const traceName = Object.keys(others).find((name) => TRACE_ANNOTATION.test(name));
  const details = Object.entries(others).flatMap(([name, text]) => (name === traceName ? [] : `${name}: ${text}`));
  return {
    source,
    fingerprint: alert.fingerprint,
    episode: alert.startsAt,
    firedAt: alert.startsAt,
    status: alert.status,
    title: alertTitle(alert.labels, summary),
    description: [description, ...details, alert.valueString].filter(Boolean).join('\n\n'),
    severity: severityFrom(alert.labels.severity),
    labels: alert.labels,
    trace: (traceName && others[traceName]) || null,
    url: alert.panelURL || alert.generatorURL || null,
  };
}

/** Each alert has its own status: a firing group may hold resolved ones. */
export function readGroup(source: Alert['source'], body: unknown): Reading {
  return readAs(z.object({ alerts: z.array(member) }), body, ({ alerts }) =>
    found(alerts.map((alert) => ({ kind: 'alert', alert: toAlert(source, alert) }))),
  );
}

export const alertmanager: Vendor = {
  title: 'Alertmanager',
  webhook: {
    secret: 'ALERTMANAGER_WEBHOOK_SECRET',
    verify: ({ headers }, secret) => sameSecret(credentialIn(headers), secret),
    read: (body) => readGroup('alertmanager', body),
  },
};
