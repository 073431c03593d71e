import { z } from 'zod';
import { readJson } from '../shared/inbound.ts';
import type { IncomingMessage } from './messages.ts';
import { snowflakeAt } from './places.ts';

const MOST_DIRECT_CHATS = 100;

const cursorSchema = z.object({
  session: z.object({ sessionId: z.string(), resumeURL: z.string(), sequence: z.number() }).nullable(),
  /** The id of the last message that was delivered, from which to read history when the session cannot be resumed. */
  after: z.string().regex(/^\d+$/),
  directChats: z.array(z.string()),
});

export type Cursor = z.infer<typeof cursorSchema>;

export function readCursor(text: string | null): Cursor {
  return readJson(cursorSchema, text) ?? { session: null, after: String(snowflakeAt(Date.now())), directChats: [] };
}

export function later(a: bigint, b: bigint): bigint {
  return a > b ? a : b;
}

export function advance(cursor: Cursor, { message, isDirect }: IncomingMessage): void {
  cursor.after = String(later(BigInt(cursor.after), BigInt(message.id)));
  if (isDirect) cursor.directChats = [...new Set([message.handle, ...cursor.directChats])].slice(0, MOST_DIRECT_CHATS);
}
