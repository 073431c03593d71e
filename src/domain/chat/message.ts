import { z } from 'zod';
import { MAX_CHAT_CHARACTERS } from '../limits.ts';

/** The name of a platform, which may be one that only an outside connector knows. */
export const PLATFORM_NAME = /^[a-z][a-z0-9-]{0,23}$/;

/** Chats and people are both named `platform:handle`. */
export function qualify(platform: string, handle: string): string {
  return `${platform}:${handle}`;
}

/** A handle may hold colons of its own. */
export function splitName(name: string): { platform: string; handle: string } {
  const [platform = '', ...rest] = name.split(':');
  return { platform, handle: rest.join(':') };
}

/** The id of warroom's own account, and of its mailbox. */
export const BUILT_IN = 'warroom';

const id = z
  .string()
  .min(1)
  .max(255)
  .regex(/^[^\p{Cc}\p{Cs}\p{Zl}\p{Zp}]+$/u, 'it holds a control character');
const name = z.string().max(1000);

/** A message from a platform, as every connector hands it over. */
export const inboundMessageSchema = z.strictObject({
  /** The platform's id for it, unique within its chat. A second message with that id is a repeat, and is dropped. */
  id,
  /** The platform's id of the conversation. The chat is named `platform:handle`. */
  handle: id,
  /** What people call the conversation. */
  title: name.optional(),
  /** `id` is the platform's own user id, which its holder cannot choose: allow-lists rely on it. */
  sender: z.strictObject({ id, name }),
  /** Plain text, with the platform's escaping undone and without a leading mention of the bot. */
  text: z.string().max(MAX_CHAT_CHARACTERS),
  /** The thread it is in, if any, in the form that posting takes. */
  thread: id.optional(),
  /** The `id` of the message that it answers: the one quoted, or else the first of its thread. */
  replyTo: id.optional(),
  /** It mentions the bot, is a command for it, or is a direct message. */
  addressed: z.boolean().default(false),
});

export type InboundMessage = z.infer<typeof inboundMessageSchema>;
