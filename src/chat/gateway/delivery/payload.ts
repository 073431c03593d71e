import type { Chat, ChatEntry, ChatSummary, Mailbox } from '../../../domain/chat/resources.ts';
import { DEFAULT_TEMPLATES, renderTemplate, type TemplateValues } from '../../../domain/chat/templates.ts';
import { truncate } from '../../../domain/text.ts';
import { oneLine } from '../../../render/terminal.ts';
import { entryView } from '../views.ts';

const PREVIEW_CHARACTERS = 80;
const MAX_CHATS = 30;

export interface Arrival {
  mailbox: Mailbox;
  chat: Chat;
  entry: ChatEntry;
  /** As they stood when this message came. */
  chats: ChatSummary[];
}

const brief = (text: string): string => truncate(oneLine(text), PREVIEW_CHARACTERS);

function chatLine({ name, title, unread, focal }: ChatSummary): string {
  return `- ${name}${title ? ` (${brief(title)})` : ''}: ${unread} unread${focal ? ', in focus' : ''}`;
}

function valuesOf({ mailbox, chat, entry, chats }: Arrival, listed: ChatSummary[]): TemplateValues {
  const { id, sender, text, thread = '' } = entry.message;
  return {
    chat: chat.name,
    title: chat.title ?? chat.name,
    sender: brief(sender.name) || sender.id,
    sender_id: sender.id,
    text,
    preview: brief(text),
    message_id: id,
    thread,
    time: entry.createdAt,
    unread: String(chats.find(({ name }) => name === chat.name)?.unread ?? 0),
    chats: listed.map(chatLine).join('\n'),
    focus: mailbox.focus ?? 'none',
  };
}

/** The body of a message's webhook: the whole message in the focal chat, and elsewhere only word of it. */
export function renderPayload(arrival: Arrival): string {
  const { mailbox, chat, entry } = arrival;
  const templates = { ...DEFAULT_TEMPLATES, ...mailbox.templates };
  const isFocal = mailbox.focus === chat.name;
  const type = isFocal ? 'focal_message' : 'notification';
  // A focal message is read by being delivered.
  const chats = arrival.chats.map((summary) => (isFocal && summary.focal ? { ...summary, unread: 0 } : summary));
  const listed = chats.filter(({ muted, focal }) => focal || !muted).slice(0, MAX_CHATS);
  const values = valuesOf({ ...arrival, chats }, listed);
  const data = {
    mailboxId: mailbox.id,
    chat: { id: chat.id, name: chat.name, title: chat.title },
    messageId: entry.message.id,
    seq: entry.seq,
    seen: entry.readAt !== null,
    text: renderTemplate(templates[type], values),
    ...(templates.ephemeral && { ephemeral: renderTemplate(templates.ephemeral, values) }),
    ...(isFocal ? { message: { ...entryView(entry), addressed: entry.message.addressed } } : { chats: listed }),
  };
  return JSON.stringify({ type, timestamp: entry.createdAt, data });
}
