import type { z } from 'zod';
import type { InboundMessage } from '../../domain/chat/message.ts';
import type { RichText } from '../../domain/chat/rich-text.ts';
import { RetryLaterError } from '../../domain/errors.ts';
import type { PLATFORMS, Platform } from './platforms.ts';

/** The gateway's side of receiving. */
export interface Inbox {
  /** What `saveCursor` was last given for this connection, by any process; null at first. */
  cursor: string | null;
  /** Call it only when every message up to the cursor is delivered. Its form is the connector's own business. */
  saveCursor(cursor: string): Promise<void>;
  /**
   * Resolves when the message is stored. Await each before the next of its chat, and acknowledge it to the platform
   * only afterwards. If it rejects, offer the message again later. Repeats are harmless.
   */
  deliver(message: InboundMessage): Promise<void>;
}

export interface Health {
  /** `failed` needs a person, as when the token is refused. */
  state: 'connecting' | 'connected' | 'reconnecting' | 'failed' | 'stopped';
  /** What went wrong, with the remedy. It holds no secret. */
  detail?: string;
}

export interface Sent {
  /** The chat's handle as inbound messages give it, also when it was asked for by name. */
  handle: string;
  /** One for each part of the text, in the form of an inbound message's `id` and `replyTo`. */
  ids: string[];
}

/** What every send tool takes. It may take more. */
export interface SendInput {
  /** The chat's handle. The gateway fills in the focal chat when the agent names none. */
  handle: string;
  /** Plain text. */
  text?: string | undefined;
}

export interface SendTool<Input extends SendInput = SendInput> {
  /** Starts with the platform, as in `slack_send`. */
  name: string;
  description: string;
  schema: z.ZodObject & z.ZodType<Input>;
  run(input: Input): Promise<Sent>;
}

export interface Post {
  /** A handle; for Slack also a channel's name, with or without `#`. */
  handle: string;
  text: RichText;
  /** Posts with the same key are the same post. */
  key: string;
  /** ISO 8601: no earlier try was made before this, so the search for one stops there. */
  since: string;
  /** To answer a message: its `thread` if it has one, else its `id`. */
  thread?: string | undefined;
}

/** Some or all of a post may have arrived, as when the answer was lost. After any other error, none of it did. */
export class UnconfirmedPostError extends RetryLaterError {}

/**
 * One bot on one platform. Making one sends no request, and sending works without `start`.
 * Whatever is sent is escaped, split to the platform's limit, and pings nobody.
 * A RetryLaterError is worth another try; a UsageError is final.
 */
export interface Connector {
  /** `ensurePosted` can find an earlier try. If not, nobody tries again after an UnconfirmedPostError. */
  readonly findsEarlierPosts: boolean;
  readonly tools: SendTool[];
  /** Receives in the background until `stop`, reconnecting by itself and leaving out the bot's own messages. */
  start(inbox: Inbox): void;
  /** Resolves when nothing more will be delivered and no socket or timer is left. */
  stop(): Promise<void>;
  health(): Health;
  /**
   * Tries the credentials, without posting or receiving, and says who the bot is. Given a chat, it also looks there
   * as it would for an earlier post, if it `findsEarlierPosts`.
   */
  check(chat?: string): Promise<string>;
  /** Posts unless an earlier try did, and names the messages either way. */
  ensurePosted(post: Post): Promise<Sent>;
}

export interface ConnectorOptions<P extends Platform = Platform> {
  settings: z.infer<(typeof PLATFORMS)[P]['settings']>;
  secrets: z.infer<(typeof PLATFORMS)[P]['secrets']>;
}

/** Checks `settings` and `secrets` against the platform's schemas, and throws a UsageError if they do not fit. */
export type CreateConnector = (options: { settings: unknown; secrets: unknown }) => Connector;
