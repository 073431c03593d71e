import type { Message, MessageEntity, User } from 'grammy/types';
import type { InboundMessage } from '../../../domain/chat/message.ts';
import { exactFence } from '../../../text/fences.ts';
import { withAttachments, withoutMention } from '../shared/inbound.ts';
import { placed, plainOf, type Run, withLinks, ZERO_WIDTH_SPACE } from '../shared/runs.ts';
import type { Limit } from '../shared/split.ts';

const FILE_KINDS = ['photo', 'video', 'voice', 'audio'] as const;

function senderOf({ from, sender_chat: chat }: Message): InboundMessage['sender'] | undefined {
  // All who write as a group or a channel share one `from`, in every chat, so an allow-list must never see it.
  if (chat) return { id: String(chat.id), name: chat.title ?? String(chat.id) };
  return from && { id: String(from.id), name: [from.first_name, from.last_name].filter(Boolean).join(' ') };
}

/** Telegram's apps turn a fenced block into an entity. From the end, so that the positions of the others hold. */
function withFences(text: string, entities: MessageEntity[] = []): string {
  return entities
    .filter((entity) => entity.type === 'pre')
    .toSorted((a, b) => b.offset - a.offset)
    .reduce((words, { offset, length, language }) => {
      const before = words.slice(0, offset).replace(/\n$/, '');
      const after = words.slice(offset + length).replace(/^\n/, '');
      return [before, exactFence(words.slice(offset, offset + length), language), after].filter(Boolean).join('\n');
    }, text);
}

/** Null for whatever is not somebody else's message. */
export function readMessage(message: Message, bot: User): InboundMessage | null {
  const { chat, document, reply_to_message: quoted } = message;
  const sender = senderOf(message);
  const words = withFences(message.text ?? message.caption ?? '', message.entities ?? message.caption_entities);
  const files = document ? [document.file_name] : FILE_KINDS.filter((kind) => message[kind]);
  if (!sender || sender.id === String(bot.id) || (!words && files.length === 0)) return null;
  const mention = new RegExp(`(?<!\\w)@${bot.username}\\b`, 'i');
  const command = new RegExp(`^/\\w+(?:@${bot.username})?(?!\\S)`, 'i');
  const thread = message.is_topic_message ? String(message.message_thread_id) : undefined;
  const replyTo = quoted && String(quoted.message_id);
  return {
    id: String(message.message_id),
    handle: String(chat.id),
    title: chat.title ?? sender.name,
    sender,
    text: withAttachments(withoutMention(words, mention), files),
    thread,
    // Telegram has every message of a topic quote its first. A topic is a standing room, and that is no answer.
    replyTo: replyTo === thread ? undefined : replyTo,
    addressed: chat.type === 'private' || mention.test(words) || command.test(words),
  };
}

const ENTITIES = { bold: 'bold', code: 'code', block: 'pre' } as const;
/** At the end of a run too, because the next run may go on with the name. */
const MENTION = /(?<![a-z0-9])@(?=\w|$)/gi;

/** Telegram finds @names by itself, everywhere but in code, and has no switch to stop that. */
function defuse({ style, text }: Run): Run {
  if (style === 'code' || style === 'block') return { style, text };
  const pieces = withLinks(text).map((piece) =>
    piece.text.replace(MENTION, piece.isLink ? '%40' : `@${ZERO_WIDTH_SPACE}`),
  );
  return { style, text: pieces.join('') };
}

/** Styles travel beside the text, so there is no markup to escape. */
export function toTelegram(given: Run[]): { text: string; entities: MessageEntity[] } {
  const runs = given.map(defuse);
  const entities = placed(runs).flatMap(({ style, text, offset }) =>
    style === 'plain' ? [] : [{ type: ENTITIES[style], offset, length: text.length }],
  );
  return { text: plainOf(runs), entities };
}

export const LIMIT: Limit = { most: 4096, sizeOf: (runs) => plainOf(runs.map(defuse)).length };
