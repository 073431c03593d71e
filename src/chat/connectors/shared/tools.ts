import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { MAX_CHAT_POST_CHARACTERS } from '../../../domain/limits.ts';
import type { SendInput, SendTool } from '../connector.ts';
import type { Driver } from './driver.ts';
import { runsOfPlain } from './runs.ts';
import type { Sender } from './sender.ts';

const id = z.string().min(1).max(255);
const handle = id.describe("The chat's handle.");
/** Some ten messages. More is a flood, and belongs in a document. */
const text = z
  .string()
  .min(1)
  .max(MAX_CHAT_POST_CHARACTERS)
  .describe('Plain text; only fenced code blocks are formatted. Long text is split, and mentions ping nobody.');

function tool<Input extends SendInput>(definition: SendTool<Input>): SendTool {
  return definition;
}

export function sendTools({ name, emoji }: Driver, sender: Sender): SendTool[] {
  const prefix = name.toLowerCase();
  return [
    tool({
      name: `${prefix}_send`,
      description: `Send a message to a ${name} chat.`,
      schema: z.strictObject({ handle, text }),
      run: (input) => sender.post(input, runsOfPlain(input.text), randomUUID()),
    }),
    tool({
      name: `${prefix}_reply`,
      description: `Answer a ${name} message, in its thread or by quoting it.`,
      schema: z.strictObject({ handle, thread: id.describe("The message's thread if it has one, else its id."), text }),
      run: (input) => sender.post(input, runsOfPlain(input.text), randomUUID()),
    }),
    tool({
      name: `${prefix}_react`,
      description: `React to a ${name} message with an emoji.`,
      schema: z.strictObject({
        handle,
        message_id: id.describe("The message's id."),
        thread: id.optional().describe("The message's thread, if it has one."),
        emoji: z.string().min(1).max(100).describe(emoji),
      }),
      run: (input) => sender.react(input, input.message_id, input.emoji),
    }),
  ];
}
