import type { Message, User } from 'grammy/types';
import type { InboundMessage } from '../../../domain/chat/message.ts';
import { withAttachments, withoutMention } from '../shared/inbound.ts';

const FILE_KINDS = ['photo', 'video', 'voice', 'audio'] as const;

function senderOf({ from, sender_chat: chat }: Message): InboundMessage['sender'] | undefined {
  // All who write as a group or a channel share one `from`, in every chat, so an allow-list must never see it.
  if (chat) return { id: String(chat.id), name: chat.title ?? String(chat.id) };
  return from && { id: String(from.id), name: [from.first_name, from.last_name].filter(Boolean).join(' ') };
}

/** Null for whatever is not somebody else's message. */
export function readMessage(message: Message, bot: User): InboundMessage | null {
  const { chat, document, reply_to_message: quoted } = message;
  const sender = senderOf(message);
  const words = message.text ?? message.caption ?? '';
  const files = document ? [document.file_name] : FILE_KINDS.filter((kind) => message[kind]);
  if (!sender || sender.id === String(bot.id) || (!words && files.length === 0)) return null;
  const mention = new RegExp(`(?<!\\w)@${bot.username}\\b`, 'i');
  const command = new RegExp(`^/\\w+(?:@${bot.username})?(?!\\S)`, 'i');
  const thread = message.is_topic_message ? String(message.message_thread_id) : undefined;
  return {
    id: String(message.message_id),
    handle: String(chat.id),
    title: chat.title ?? sender.name,
    sender,
    text: withAttachments(withoutMention(words, mention), files),
    thread,
    replyTo: quoted ? String(quoted.message_id) : thread,
    addressed: chat.type === 'private' || mention.test(words) || command.test(words),
  };
}
