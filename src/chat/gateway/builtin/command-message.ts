import { type InboundMessage, qualify, splitName } from '../../../domain/chat/message.ts';
import type { RichText } from '../../../domain/chat/rich-text.ts';
import type { Place } from '../../../store/chat/ledger.ts';
import type { GatewayContext } from '../context.ts';

/** A message in warroom's own mailbox. */
export interface CommandMessage {
  /** The same at every try, so the ids of what it starts follow from it. */
  id: string;
  message: InboundMessage;
  /** As the allow-list names people. */
  person: string;
  /** Where its answer goes. */
  place: Place;
  since: string;
}

export interface Answer {
  text: RichText;
  /** Replies to the answer are about this incident. */
  incidentId?: string;
  /** Of answers with one key, a chat gets only the first. Default: the message's own id. */
  key?: string;
}

export async function readCommandMessage({ store }: GatewayContext, id: string): Promise<CommandMessage> {
  const { message, chatId, createdAt } = await store.chat.history.get(id);
  const chat = await store.chat.chats.find({ id: chatId });
  if (!chat) throw new Error(`The chat of ${id} is missing from the store.`);
  const place = { chat: chat.name, title: chat.title ?? undefined, thread: message.thread ?? message.id };
  return { id, message, person: qualify(splitName(chat.name).platform, message.sender.id), place, since: createdAt };
}

/** Whatever comes of the work is then reported where it was asked for. */
export function rememberOrigin(
  { store }: GatewayContext,
  { id, place, since }: CommandMessage,
  kind: 'incident' | 'review' | 'decision',
  runId: string,
): Promise<void> {
  return store.chat.ledger.put('origin', [kind, runId], { ...place, since, orderId: id });
}
