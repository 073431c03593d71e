import { counter, gauge, histogram } from '../../services/metrics.ts';
import type { GatewayContext } from './context.ts';

const LATENCY_BUCKETS = [0.05, 0.25, 1, 5, 30, 300, 3600];

export function countReceived(platform: string, outcome: 'stored' | 'repeat'): void {
  counter('warroom_chat_messages_total', 'Inbound chat messages.', ['platform', 'outcome']).inc({ platform, outcome });
}

export function countAttempt(queue: string, outcome: 'delivered' | 'failed'): void {
  counter('warroom_chat_webhooks_total', 'Tries to send a webhook.', ['queue', 'outcome']).inc({ queue, outcome });
}

export function observeLatency(storedAt: string): void {
  const help = 'Time from storing a chat message to its delivery.';
  histogram('warroom_chat_delivery_seconds', help, LATENCY_BUCKETS).observe((Date.now() - Date.parse(storedAt)) / 1000);
}

/** Reads the gauges from the store, so that they also cover the work of other processes. */
export async function refreshGauges({ store: { chat } }: GatewayContext): Promise<void> {
  const pending = (await chat.outbox.backlogs()).reduce((sum, backlog) => sum + backlog.pending, 0);
  const paused = (await chat.mailboxes.list({ archivedAt: null })).filter(({ pausedAt }) => pausedAt).length;
  const hosted = await chat.connections.list({ archivedAt: null, connector: 'hosted' });
  gauge('warroom_chat_pending', 'Messages and events that await delivery.').set(pending);
  gauge('warroom_chat_mailboxes_paused', 'Mailboxes that are paused.').set(paused);
  const connections = gauge('warroom_chat_connections', 'Hosted connections.', ['platform', 'state']);
  connections.reset();
  for (const { platform, health } of hosted) connections.inc({ platform, state: health?.state ?? 'stopped' });
}
