import { randomBytes } from 'node:crypto';
import type { Endpoint } from '../../domain/chat/resources.ts';
import type { ResourceTable } from '../../store/chat/resources.ts';
import type { GatewayContext } from './context.ts';
import { openVault } from './vault.ts';

/** A signing secret in the form that the Standard Webhooks libraries take. */
export async function newSigningSecret(
  { settings }: GatewayContext,
  id: string,
): Promise<{ webhookSecret: string; sealedSecret: string }> {
  const webhookSecret = `whsec_${randomBytes(32).toString('base64')}`;
  return { webhookSecret, sealedSecret: (await openVault(settings)).seal(id, webhookSecret) };
}

export async function rotateSigningSecret<T extends Endpoint>(
  context: GatewayContext,
  table: ResourceTable<T>,
  { id }: T,
): Promise<string> {
  const { webhookSecret, sealedSecret } = await newSigningSecret(context, id);
  await table.update(id, { sealedSecret } as Partial<T>);
  return webhookSecret;
}

/** Forgets the failures of a queue's oldest message, so that it is tried at once. */
export async function retryNow({ store }: GatewayContext, queueId: string): Promise<void> {
  const [oldest] = await store.chat.outbox.pending(queueId, 1);
  if (oldest) await store.chat.outbox.advance(oldest.id, { failures: 0, retryAt: null });
}
