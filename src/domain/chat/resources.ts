import type { InboundMessage } from './message.ts';
import type { Templates } from './templates.ts';

export interface Resource {
  id: string;
  /** An account's own id, for an account. */
  accountId: string;
  createdAt: string;
  updatedAt: string;
  archivedAt: string | null;
}

export interface Account extends Resource {
  name: string;
  /** Only a founder, which `bootstrap` makes, may create accounts. */
  role: 'founder' | 'tenant' | 'built-in';
  tokenHash: string | null;
}

export interface Credential extends Resource {
  name: string;
  /** The names of its secrets. */
  fields: string[];
  sealed: string;
}

/** Where signed webhooks go. */
export interface Endpoint extends Resource {
  webhookUrl: string;
  sealedSecret: string;
}

export interface Mailbox extends Endpoint {
  name: string;
  /** Only those that differ from the defaults. */
  templates: Partial<Templates>;
  tokenHash: string | null;
  /** The name of the focal chat. */
  focus: string | null;
  pausedAt: string | null;
  pauseReason: string | null;
}

export interface Connection extends Resource {
  mailboxId: string;
  platform: string;
  /** `hosted` runs in the daemon; `outside` is another process, which posts its messages. */
  connector: 'hosted' | 'outside';
  settings: Record<string, unknown>;
  credentialId: string | null;
  mcpUrl: string | null;
  tokenHash: string | null;
  cursor: string | null;
  health: { state: string; detail?: string; at: string } | null;
}

export interface Chat extends Resource {
  mailboxId: string;
  name: string;
  title: string | null;
  mutedAt: string | null;
}

export const EVENT_TYPES = ['new_chat', 'delivery_failed', 'mailbox_paused'] as const;
export type EventType = (typeof EVENT_TYPES)[number];

export interface Subscription extends Endpoint {
  events: EventType[];
}

/** One webhook to send. Its queue is a mailbox or a subscription. */
export interface QueuedMessage {
  seq: number;
  /** The `webhook-id`. */
  id: string;
  queueId: string;
  state: 'pending' | 'delivered' | 'muted' | 'dropped';
  /** Fixed at the first try, so that one id always has one body. */
  payload: string | null;
  /** Since it was stored, or since the last unpausing. */
  failures: number;
  lastError: string | null;
  retryAt: string | null;
  createdAt: string;
  updatedAt: string;
}

/** A line of a chat's history. One that came in has a queued message with the same id. */
export interface ChatEntry {
  seq: number;
  id: string;
  chatId: string;
  direction: 'in' | 'out';
  message: InboundMessage;
  readAt: string | null;
  createdAt: string;
}

export interface ChatSummary {
  name: string;
  title: string | null;
  unread: number;
  focal: boolean;
  muted: boolean;
}
