import { z } from 'zod';
import { PLATFORM_NAME } from '../../domain/chat/message.ts';
import { EVENT_TYPES } from '../../domain/chat/resources.ts';
import { templateChangesSchema } from '../../domain/chat/templates.ts';

const line = z
  .string()
  .trim()
  .min(1)
  .max(200)
  .regex(/^\P{Cc}*$/u, 'it holds a control character');

const url = z
  .url({ protocol: /^https?$/, error: 'it is not an http or https URL', abort: true })
  .max(2000)
  .refine((text) => !new URL(text).username && !new URL(text).password, 'leave the user and password out of it')
  .overwrite((text) => URL.parse(text)?.href ?? text);

export const accountInput = z.strictObject({ name: line });

export const credentialInput = z.strictObject({
  name: line,
  secrets: z.record(z.string().regex(/^\w{1,40}$/), z.string().min(1).max(10_000)),
});

export const mailboxInput = z.strictObject({
  name: line,
  webhookUrl: url,
  templates: templateChangesSchema.optional(),
});

export const connectionChanges = z.strictObject({
  settings: z.record(z.string(), z.unknown()).optional(),
  credentialId: line.nullable().optional(),
  mcpUrl: url.nullable().optional(),
});

export const connectionInput = connectionChanges.extend({
  mailboxId: line,
  platform: z.string().regex(PLATFORM_NAME, 'use up to 24 lower-case letters, digits and dashes'),
  connector: z.enum(['hosted', 'outside']).optional().describe('Default: hosted, if warroom has one for the platform.'),
});

export const chatChanges = z.strictObject({ title: line.optional(), muted: z.boolean().optional() });

export const chatInput = chatChanges.extend({ mailboxId: line, name: line.describe('`platform:handle`') });

export const subscriptionInput = z.strictObject({
  webhookUrl: url,
  events: z.array(z.enum(EVENT_TYPES)).min(1).max(9),
});

export const unpauseInput = z.strictObject({
  skip: z.boolean().optional().describe('Drop the oldest waiting message, if it is one that the receiver cannot take.'),
});

export const focusInput = z.strictObject({
  chat: z.string().nullable().describe('Its name, as `platform:handle`. Null leaves no chat in focus.'),
  limit: z.int().min(1).max(200).default(20).describe('How many messages to return.'),
});
