import { z } from 'zod';
import type { Alert } from '../../domain/delivery.ts';
import { isReleaseLabel } from '../../domain/release.ts';
import type { Vendor } from '../vendor.ts';
import { severityFrom } from '../webhook/severity.ts';
import { found, identifier, ignored, isHexSignature, optionalText, type Reading, readAs } from '../webhook/source.ts';

const STATUSES = new Map<string, Alert['status']>([
  ['incident.triggered', 'firing'],
  ['incident.reopened', 'firing'],
  ['incident.resolved', 'resolved'],
]);

const reference = z.object({ id: optionalText, summary: optionalText }).nullish();

const incidentEvent = z.object({
  event: z.object({
    occurred_at: identifier,
    data: z.object({
      id: identifier,
      incident_key: optionalText,
      title: z.string(),
      html_url: optionalText,
      urgency: optionalText,
      priority: reference,
      service: reference,
    }),
  }),
});

/** The webhook leaves out the monitor's own labels and details, so a release can only come in the title. */
function releaseLabels(title: string): Record<string, string> {
  const pairs = title.split(/[\s,;()[\]{}]+/).map((word) => word.replace(/["']/g, '').split('=', 2));
  return Object.fromEntries(pairs.filter(([name = '', value]) => value && isReleaseLabel(name)));
}

function readIncident(
  status: Alert['status'],
  { event: { occurred_at, data } }: z.infer<typeof incidentEvent>,
): Reading {
  const { urgency, priority, service } = data;
  const alert: Alert = {
    source: 'pagerduty',
    // The key, where there is one, outlives an incident: it is what the monitor behind PagerDuty calls the problem.
    fingerprint: data.incident_key ? `${service?.id}/${data.incident_key}` : data.id,
    episode: occurred_at,
    firedAt: occurred_at,
    status,
    title: data.title,
    description: '',
    severity: severityFrom(priority?.summary || urgency),
    labels: {
      service: service?.summary ?? '',
      urgency,
      priority: priority?.summary ?? '',
      ...releaseLabels(data.title),
    },
    trace: null,
    url: data.html_url || null,
  };
  return found([{ kind: 'alert', alert }]);
}

export const pagerduty: Vendor = {
  title: 'PagerDuty',
  webhook: {
    secret: 'PAGERDUTY_WEBHOOK_SECRET',
    deliveryHeader: 'x-webhook-id',
    // While a secret is being rotated, there is one signature for each.
    verify: ({ headers, body }, secret) =>
      (headers.get('x-pagerduty-signature') ?? '')
        .split(',', 8)
        .some((one) => isHexSignature(one, secret, body, 'v1=')),
    read: (body) =>
      readAs(z.object({ event: z.object({ event_type: z.string() }) }), body, ({ event }) => {
        const status = STATUSES.get(event.event_type);
        if (!status) return ignored('No incident was triggered, reopened or resolved.');
        return readAs(incidentEvent, body, (incident) => readIncident(status, incident));
      }),
  },
};
