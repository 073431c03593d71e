import { z } from 'zod';
import type { Chat, ChatEntry, Mailbox } from '../../domain/chat/resources.ts';
import { truncate } from '../../domain/text.ts';
import type { GatewayContext } from './context.ts';
import type { focusInput } from './inputs.ts';
import { UnknownResourceError } from './owned.ts';
import { entrySchema, entryView } from './views.ts';

export const recapSchema = z.object({
  focus: z.string().nullable(),
  title: z.string().nullish(),
  messages: z.array(entrySchema).describe('Oldest first.'),
  unreadLeftOut: z.number().describe('Unread messages that are older than those shown. A larger limit shows them.'),
});

export async function findChat({ store }: GatewayContext, mailboxId: string, name: string): Promise<Chat> {
  const chat = await store.chat.chats.find({ mailboxId, name, archivedAt: null });
  if (chat) return chat;
  throw new UnknownResourceError(`There is no chat "${truncate(name, 80)}": list_chats shows their names.`);
}

function countUnread(entries: ChatEntry[]): number {
  return entries.filter(({ readAt }) => readAt === null).length;
}

/** Moves the focus, or with null lets it go. The chat counts as read up to the end of the recap. */
export async function switchChat(
  context: GatewayContext,
  { id }: Mailbox,
  { chat: name, limit }: z.infer<typeof focusInput>,
): Promise<z.infer<typeof recapSchema>> {
  const { mailboxes, history } = context.store.chat;
  const chat = name === null ? null : await findChat(context, id, name);
  // The focus moves first: a message that comes meanwhile is then in the recap or delivered whole, and never neither.
  await mailboxes.note(id, { focus: name });
  if (!chat) return { focus: null, messages: [], unreadLeftOut: 0 };
  const entries = await history.latest(chat.id, limit);
  const marked = await history.markRead(chat.id, entries.at(-1)?.seq ?? 0);
  const unreadLeftOut = Math.max(0, marked - countUnread(entries));
  return { focus: name, title: chat.title, messages: entries.map(entryView), unreadLeftOut };
}
