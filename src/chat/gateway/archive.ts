import type { Account, Chat, Connection, Credential, Mailbox, Subscription } from '../../domain/chat/resources.ts';
import { now } from '../../domain/time.ts';
import type { GatewayContext } from './context.ts';
import { ConflictError } from './owned.ts';

// Each archives what depends on it first, so one that is interrupted can be run again.

export function archiveConnection({ store }: GatewayContext, { id }: Connection): Promise<Connection> {
  return store.chat.connections.update(id, { archivedAt: now(), tokenHash: null });
}

export async function archiveChat({ store }: GatewayContext, { id, mailboxId, name }: Chat): Promise<Chat> {
  const { mailboxes, chats } = store.chat;
  if (await mailboxes.find({ id: mailboxId, focus: name })) await mailboxes.note(mailboxId, { focus: null });
  return chats.update(id, { archivedAt: now() });
}

/** Its secrets are erased. */
export async function archiveCredential({ store }: GatewayContext, { id }: Credential): Promise<Credential> {
  const user = await store.chat.connections.find({ credentialId: id, archivedAt: null });
  if (user) throw new ConflictError(`${user.id} uses this credential: change or archive that connection first.`);
  return store.chat.credentials.update(id, { archivedAt: now(), sealed: '' });
}

export async function archiveSubscription({ store }: GatewayContext, { id }: Subscription): Promise<Subscription> {
  await store.chat.outbox.dropAll(id);
  return store.chat.subscriptions.update(id, { archivedAt: now(), sealedSecret: '' });
}

export async function archiveMailbox(context: GatewayContext, { id }: Mailbox): Promise<Mailbox> {
  const { connections, chats, outbox, mailboxes } = context.store.chat;
  const active = { mailboxId: id, archivedAt: null };
  for (const connection of await connections.list(active)) await archiveConnection(context, connection);
  for (const chat of await chats.list(active)) await archiveChat(context, chat);
  await outbox.dropAll(id);
  return mailboxes.update(id, { archivedAt: now(), tokenHash: null, sealedSecret: '' });
}

export async function archiveAccount(context: GatewayContext, { id }: Account): Promise<Account> {
  const { mailboxes, subscriptions, credentials, accounts } = context.store.chat;
  const active = { accountId: id, archivedAt: null };
  for (const mailbox of await mailboxes.list(active)) await archiveMailbox(context, mailbox);
  for (const subscription of await subscriptions.list(active)) await archiveSubscription(context, subscription);
  for (const credential of await credentials.list(active)) await archiveCredential(context, credential);
  return accounts.update(id, { archivedAt: now(), tokenHash: null });
}
