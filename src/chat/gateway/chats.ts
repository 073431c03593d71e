import type { z } from 'zod';
import { splitName } from '../../domain/chat/message.ts';
import type { Chat, Connection } from '../../domain/chat/resources.ts';
import { UsageError } from '../../domain/errors.ts';
import { truncate } from '../../domain/text.ts';
import { now } from '../../domain/time.ts';
import { oneLine } from '../../render/terminal.ts';
import type { GatewayContext } from './context.ts';
import type { chatChanges, chatInput } from './inputs.ts';
import { findActive } from './owned.ts';
import { newId } from './tokens.ts';

const MAX_TITLE_CHARACTERS = 200;

/** The mailbox's chat of that name. One that was archived comes back, and a title follows the platform's. */
export async function ensureChat(
  context: GatewayContext,
  owner: Pick<Connection, 'accountId' | 'mailboxId'>,
  name: string,
  givenTitle = '',
): Promise<Chat> {
  const { chats } = context.store.chat;
  const { accountId, mailboxId } = owner;
  const title = truncate(oneLine(givenTitle), MAX_TITLE_CHARACTERS) || null;
  const known = await chats.find({ mailboxId, name });
  if (!known) {
    const added = await chats.add({ id: newId('chat'), accountId, mailboxId, name, title, mutedAt: null });
    return added ?? ensureChat(context, owner, name, givenTitle);
  }
  const isCurrent = !known.archivedAt && (title === null || title === known.title);
  return isCurrent ? known : chats.update(known.id, { archivedAt: null, title: title ?? known.title });
}

/** Lets an agent turn to a chat, or have it muted, before anybody has written there. */
export async function createChat(
  context: GatewayContext,
  accountId: string,
  { mailboxId, name, ...changes }: z.infer<typeof chatInput>,
): Promise<Chat> {
  const { mailboxes, connections } = context.store.chat;
  const { platform, handle } = splitName(name);
  await findActive(mailboxes, accountId, mailboxId);
  if (!handle || !(await connections.find({ mailboxId, platform, archivedAt: null }))) {
    throw new UsageError('Name the chat `platform:handle`, with a platform that the mailbox has a connection to.');
  }
  return updateChat(context, await ensureChat(context, { accountId, mailboxId }, name), changes);
}

export function updateChat(
  { store }: GatewayContext,
  chat: Chat,
  { title, muted = chat.mutedAt !== null }: z.infer<typeof chatChanges>,
): Promise<Chat> {
  return store.chat.chats.update(chat.id, { title, mutedAt: muted ? (chat.mutedAt ?? now()) : null });
}
