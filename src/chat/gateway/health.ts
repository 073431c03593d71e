import { z } from 'zod';
import type { Mailbox } from '../../domain/chat/resources.ts';
import type { GatewayContext } from './context.ts';
import { connectionSchema, connectionView } from './views.ts';

export const mailboxHealthSchema = z.object({
  id: z.string(),
  name: z.string(),
  state: z.enum(['ok', 'retrying', 'paused']),
  pending: z.number(),
  oldestPendingAt: z.string().nullable(),
  lastError: z.string().nullable(),
  connections: z.array(connectionSchema.pick({ id: true, platform: true, health: true })),
});

export type MailboxHealth = z.infer<typeof mailboxHealthSchema>;

/** Of one account's mailboxes, or for the operator of all. */
export async function readHealth({ store }: GatewayContext, accountId?: string): Promise<MailboxHealth[]> {
  const { mailboxes, connections, outbox } = store.chat;
  const active = { accountId, archivedAt: null };
  const pending = new Map((await outbox.backlogs()).map((backlog) => [backlog.queueId, backlog.pending]));
  const wired = (await connections.list(active)).map(connectionView);

  async function healthOf({ id, name, pausedAt, pauseReason }: Mailbox): Promise<MailboxHealth> {
    const [oldest] = pending.has(id) ? await outbox.pending(id, 1) : [];
    const working = oldest?.failures ? 'retrying' : 'ok';
    return mailboxHealthSchema.parse({
      id,
      name,
      state: pausedAt ? 'paused' : working,
      pending: pending.get(id) ?? 0,
      oldestPendingAt: oldest?.createdAt ?? null,
      lastError: pauseReason ?? oldest?.lastError ?? null,
      connections: wired.filter(({ mailboxId }) => mailboxId === id),
    });
  }
  return Promise.all((await mailboxes.list(active)).map(healthOf));
}
