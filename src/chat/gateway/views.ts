import { z } from 'zod';
import { inboundMessageSchema } from '../../domain/chat/message.ts';
import type { Chat, ChatEntry, Connection, Mailbox } from '../../domain/chat/resources.ts';
import { DEFAULT_TEMPLATES } from '../../domain/chat/templates.ts';

// What leaves the gateway passes through these schemas, which drop every key that they do not name.

/** A daemon confirms a connector's health more often than this. */
export const HEALTH_LASTS_MS = 60_000;

const text = z.string();
const maybe = text.nullable();
const resource = z.object({ id: text, createdAt: text, updatedAt: text, archivedAt: maybe });
const owned = resource.extend({ accountId: text });

export const accountSchema = resource.extend({ name: text, role: text });
export const credentialSchema = owned.extend({ name: text, fields: z.array(text) });
export const subscriptionSchema = owned.extend({ webhookUrl: text, events: z.array(text) });

export const mailboxSchema = owned.extend({
  name: text,
  webhookUrl: text,
  templates: z.object({ focal_message: text, notification: text, ephemeral: maybe }),
  focus: maybe,
  pausedAt: maybe,
  pauseReason: maybe,
});

export const connectionSchema = owned.extend({
  mailboxId: text,
  platform: text,
  connector: text,
  settings: z.record(text, z.unknown()),
  credentialId: maybe,
  mcpUrl: maybe,
  health: z.object({ state: text, detail: text.optional() }),
});

export const chatSchema = owned.extend({ mailboxId: text, name: text, title: maybe, muted: z.boolean() });

export const entrySchema = z.object({
  ...inboundMessageSchema.pick({ id: true, sender: true, text: true, thread: true, replyTo: true }).shape,
  seq: z.number(),
  direction: text,
  at: text,
});

export const queuedMessageSchema = z.object({
  id: text,
  queueId: text,
  state: text,
  failures: z.number(),
  lastError: maybe,
  retryAt: maybe,
  createdAt: text,
  updatedAt: text,
});

export type EntryView = z.infer<typeof entrySchema>;
export type MailboxView = z.infer<typeof mailboxSchema>;
export type ConnectionView = z.infer<typeof connectionSchema>;

export function mailboxView(mailbox: Mailbox): MailboxView {
  return mailboxSchema.parse({ ...mailbox, templates: { ...DEFAULT_TEMPLATES, ...mailbox.templates } });
}

function healthOf({ connector, health, archivedAt }: Connection): ConnectionView['health'] {
  if (archivedAt) return { state: 'stopped' };
  if (connector === 'outside') return { state: 'outside' };
  if (health && Date.now() - Date.parse(health.at) < HEALTH_LASTS_MS) return health;
  return { state: 'stopped', detail: 'It runs while "warroom serve" does.' };
}

export function connectionView(connection: Connection): ConnectionView {
  return connectionSchema.parse({ ...connection, health: healthOf(connection) });
}

export function chatView(chat: Chat): z.infer<typeof chatSchema> {
  return chatSchema.parse({ ...chat, muted: chat.mutedAt !== null });
}

export function entryView({ message, seq, direction, createdAt }: ChatEntry): EntryView {
  const { id, sender, text, thread, replyTo } = message;
  return { id, sender, text, thread, replyTo, seq, direction, at: createdAt };
}
