import type { QueueRef } from '../../../domain/chat/delivery.ts';
import type { Endpoint, Mailbox, QueuedMessage, Subscription } from '../../../domain/chat/resources.ts';
import { now } from '../../../domain/time.ts';
import type { GatewayContext } from '../context.ts';
import { observeLatency } from '../metrics.ts';
import { announce } from '../subscriptions.ts';
import { renderPayload } from './payload.ts';

/** What differs between delivering a mailbox's messages and a subscriber's events. */
export interface Queue {
  endpoint: Endpoint;
  /** Null if the queued message is not to be sent. */
  payloadOf(queued: QueuedMessage): Promise<string | null>;
  delivered?(queued: QueuedMessage): void;
  failed?(queued: QueuedMessage, reason: string): Promise<void>;
  giveUp(queued: QueuedMessage, reason: string): Promise<void>;
}

/** Focus and muting are judged when a message's turn comes, so that a backlog follows the agent's attention. */
async function composeMessage(
  { store }: GatewayContext,
  mailbox: Mailbox,
  { id }: QueuedMessage,
): Promise<string | null> {
  const { history, chats, outbox } = store.chat;
  const entry = await history.get(id);
  const chat = await chats.find({ id: entry.chatId });
  const isFocal = chat?.name === mailbox.focus;
  if (!chat || (chat.mutedAt && !isFocal)) return null;
  const summaries = await history.summaries(mailbox, entry.seq);
  const payload = await outbox.seal(id, renderPayload({ mailbox, chat, entry, chats: summaries }));
  if (isFocal) await history.markRead(chat.id, entry.seq);
  return payload;
}

function mailboxQueue(context: GatewayContext, mailbox: Mailbox): Queue {
  const { id: mailboxId, accountId } = mailbox;
  return {
    endpoint: mailbox,
    payloadOf: async (queued) => queued.payload ?? composeMessage(context, mailbox, queued),
    delivered: ({ createdAt }) => observeLatency(createdAt),
    failed: ({ id }, reason) =>
      announce(context, accountId, { type: 'delivery_failed', key: id, data: { mailboxId, deliveryId: id, reason } }),
    async giveUp({ id }, reason): Promise<void> {
      const event = { key: `${id} ${mailbox.updatedAt}`, data: { mailboxId, deliveryId: id, reason } };
      await announce(context, accountId, { type: 'mailbox_paused', ...event });
      await context.store.chat.mailboxes.update(mailboxId, { pausedAt: now(), pauseReason: reason });
      context.log.warn({ mailboxId }, `A mailbox is paused, and keeps its messages. ${reason}`);
    },
  };
}

/** An event is only news: one that cannot be delivered is dropped, and pauses nothing. */
function subscriptionQueue({ store }: GatewayContext, subscription: Subscription): Queue {
  return {
    endpoint: subscription,
    payloadOf: async ({ payload }) => payload,
    giveUp: ({ id }) => store.chat.outbox.advance(id, { state: 'dropped' }),
  };
}

/** The queue as it is now, or null if it is paused or archived. */
export async function openQueue(context: GatewayContext, { kind, id }: QueueRef): Promise<Queue | null> {
  const { mailboxes, subscriptions } = context.store.chat;
  if (kind === 'subscription') {
    const subscription = await subscriptions.find({ id, archivedAt: null });
    return subscription && subscriptionQueue(context, subscription);
  }
  const mailbox = await mailboxes.find({ id, archivedAt: null, pausedAt: null });
  return mailbox && mailboxQueue(context, mailbox);
}
