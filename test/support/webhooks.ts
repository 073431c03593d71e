import { createHmac, randomUUID } from 'node:crypto';

export const SECRET = 'a-webhook-secret';
export const SOURCE_NAMES = [
  'github',
  'gitlab',
  'gitea',
  'linear',
  'jira',
  'sentry',
  'alertmanager',
  'grafana',
  'pagerduty',
];
export const WEBHOOK_SECRETS = Object.fromEntries(
  SOURCE_NAMES.map((name) => [`${name.toUpperCase()}_WEBHOOK_SECRET`, SECRET]),
);

/** The headers that each service sends with `text`. `type` is GitHub's event or Sentry's resource. */
export function signedHeaders(source, text, { type, id = randomUUID(), secret = SECRET } = {}) {
  const mac = createHmac('sha256', secret).update(text).digest('hex');
  return {
    github: { 'x-hub-signature-256': `sha256=${mac}`, 'x-github-event': type ?? 'issues', 'x-github-delivery': id },
    gitlab: { 'x-gitlab-token': secret, 'idempotency-key': id },
    gitea: { 'x-gitea-signature': mac, 'x-gitea-event': type ?? 'issues', 'x-gitea-delivery': id },
    linear: { 'linear-signature': mac, 'linear-delivery': id },
    jira: { 'x-hub-signature': `sha256=${mac}`, 'x-atlassian-webhook-identifier': id },
    sentry: { 'sentry-hook-signature': mac, 'sentry-hook-resource': type ?? 'event_alert', 'request-id': id },
    alertmanager: { authorization: `Bearer ${secret}` },
    grafana: { 'x-grafana-alerting-signature': mac },
    pagerduty: { 'x-pagerduty-signature': `v1=${'0'.repeat(64)}, v1=${mac}`, 'x-webhook-id': id },
  }[source];
}

/** Posts a signed webhook to a warroom at `url`, and returns the status with the answer's fields. */
export async function deliver(url, source, body, options = {}) {
  const text = typeof body === 'string' ? body : JSON.stringify(body);
  const headers = { 'content-type': 'application/json', ...(options.headers ?? signedHeaders(source, text, options)) };
  const response = await fetch(`${url}/webhooks/${source}`, { method: 'POST', headers, body: text });
  return { status: response.status, ...(await response.json()) };
}

export const githubLabelled = ({
  number = 7,
  label = 'needs-warroom',
  at = '2026-01-05T10:00:00Z',
  repo = 'acme/shop',
} = {}) => ({
  action: 'labeled',
  repository: { full_name: repo },
  label: { name: label },
  issue: {
    number,
    title: 'The total is wrong',
    body: 'It ignores quantities.',
    state: 'open',
    labels: [{ name: label }],
    updated_at: at,
  },
});

export const groupOf = (...alerts) => ({
  version: '4',
  status: 'firing',
  alerts: alerts.map(({ labels, ...alert }) => ({
    status: 'firing',
    fingerprint: 'f1',
    startsAt: '2026-01-05T10:00:00Z',
    labels: { alertname: 'CheckoutErrors', severity: 'critical', ...labels },
    annotations: { summary: 'Checkout fails' },
    ...alert,
  })),
});
