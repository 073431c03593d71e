import { type InboundMessage, qualify } from '../../domain/chat/message.ts';
import type { Connection } from '../../domain/chat/resources.ts';
import { ensureChat } from './chats.ts';
import type { GatewayContext } from './context.ts';
import { countReceived } from './metrics.ts';
import { announce } from './subscriptions.ts';
import { stableId } from './tokens.ts';

export interface Receipt {
  /** The `webhook-id` of its delivery. */
  id: string;
  duplicate: boolean;
}

/** Once this returns, the message will be delivered whatever becomes of the process. */
export async function receive(
  context: GatewayContext,
  connection: Connection,
  message: InboundMessage,
): Promise<Receipt> {
  const { history } = context.store.chat;
  const { accountId, mailboxId, platform, connector } = connection;
  const chat = await ensureChat(context, connection, qualify(platform, message.handle), message.title);
  if ((await history.latest(chat.id, 1)).length === 0) {
    const data = { mailboxId, chat: { id: chat.id, name: chat.name, title: chat.title } };
    await announce(context, accountId, { type: 'new_chat', key: chat.id, data });
  }
  const id = stableId('msg', chat.id, message.id);
  const isNew = await history.receive(mailboxId, { id, chatId: chat.id, message });
  // An outside connector's platform is any word that an account likes, which must not become a label.
  countReceived(connector === 'hosted' ? platform : 'outside', isNew ? 'stored' : 'repeat');
  return { id, duplicate: !isNew };
}
