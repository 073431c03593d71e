import type { z } from 'zod';
import type { EventType, Subscription } from '../../domain/chat/resources.ts';
import { now } from '../../domain/time.ts';
import { checkUrl } from './addresses.ts';
import type { GatewayContext } from './context.ts';
import type { subscriptionInput } from './inputs.ts';
import { type Created, create } from './owned.ts';
import { newId, newSigningSecret, stableId } from './tokens.ts';

type Input = z.infer<typeof subscriptionInput>;

export interface GatewayEvent {
  type: EventType;
  /** Events of one type with the same key are one event. */
  key: string;
  data: object;
}

export async function createSubscription(
  context: GatewayContext,
  accountId: string,
  input: Input,
): Promise<Created<Subscription, 'webhookSecret'>> {
  checkUrl(input.webhookUrl, context.settings.config.chat.allowPrivate);
  const id = newId('subscription');
  const { webhookSecret, sealedSecret } = await newSigningSecret(context, id);
  const created = await create(context.store.chat.subscriptions, { ...input, id, accountId, sealedSecret });
  return { created, secrets: { webhookSecret } };
}

export function updateSubscription(
  { store, settings }: GatewayContext,
  { id }: Subscription,
  changes: Partial<Input>,
): Promise<Subscription> {
  if (changes.webhookUrl) checkUrl(changes.webhookUrl, settings.config.chat.allowPrivate);
  return store.chat.subscriptions.update(id, changes);
}

/** Queues the event for each subscriber. It sends nothing and never throws, so it cannot hold up a message. */
export async function announce({ store, log }: GatewayContext, accountId: string, event: GatewayEvent): Promise<void> {
  const { type, key, data } = event;
  try {
    const payload = JSON.stringify({ type, timestamp: now(), data });
    for (const { id, events } of await store.chat.subscriptions.list({ accountId, archivedAt: null })) {
      if (events.includes(type)) await store.chat.outbox.add(id, stableId('evt', id, type, key), payload);
    }
  } catch (err) {
    log.warn({ err, type }, 'A chat event could not be queued.');
  }
}
