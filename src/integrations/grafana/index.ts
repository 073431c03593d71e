import { alertmanager, readGroup } from '../alertmanager/index.ts';
import type { Vendor } from '../vendor.ts';
import { hmac, type SignedRequest, sameSecret } from '../webhook/source.ts';

function isSigned({ headers, body }: SignedRequest, secret: string): boolean {
  const timestamp = headers.get('x-grafana-alerting-timestamp');
  const signature = hmac(secret, timestamp === null ? '' : `${timestamp}:`, body);
  return sameSecret(headers.get('x-grafana-alerting-signature'), signature.toString('hex'));
}

/** Grafana embeds an Alertmanager, and sends the same groups. */
export const grafana: Vendor = {
  title: 'Grafana',
  webhook: {
    secret: 'GRAFANA_WEBHOOK_SECRET',
    verify: (request, secret) => alertmanager.webhook.verify(request, secret) || isSigned(request, secret),
    read: (body) => readGroup('grafana', body),
  },
};
