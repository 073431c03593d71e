import { z } from 'zod';
import type { InboundMessage } from '../../../domain/chat/message.ts';
import { checkedId } from '../shared/errors.ts';
import { withAttachments } from '../shared/inbound.ts';
import { placed, plainOf, type Run } from '../shared/runs.ts';
import type { Limit } from '../shared/split.ts';

const maybe = z.string().nullish();
const mentionSchema = z.object({ number: maybe, uuid: maybe, start: z.number(), length: z.number() });

/** Receipts, typing, edits and what the account's other devices send have no `dataMessage`. */
const eventSchema = z.object({
  envelope: z.object({
    sourceNumber: maybe,
    sourceUuid: z.string(),
    sourceName: maybe,
    dataMessage: z.object({
      timestamp: z.number(),
      message: maybe,
      groupInfo: z.object({ groupId: z.string(), groupName: maybe }).nullish(),
      quote: z.object({ id: z.number(), authorNumber: maybe, authorUuid: maybe }).nullish(),
      mentions: z.array(mentionSchema).default([]),
      attachments: z.array(z.object({ filename: maybe })).default([]),
    }),
  }),
});

/** Signal knows a message by its time and its author: a person's UUID, or the bot's number. */
export function messageId(timestamp: number, author: string): string {
  return `${timestamp}:${author}`;
}

export function splitId(id: string): { timestamp: number; author: string } {
  const [timestamp, author = ''] = checkedId(id, /^\d{1,15}:[\w+-]+$/, "a Signal message's id").split(':');
  return { timestamp: Number(timestamp), author };
}

/** A mention is a placeholder in the text. From the end, so that the positions of the others hold. */
function withNames(text: string, mentions: z.infer<typeof mentionSchema>[], account: string): string {
  return mentions
    .toSorted((a, b) => b.start - a.start)
    .reduce((words, { start, length, number, uuid }) => {
      const after = words.slice(start + length);
      if (start === 0 && number === account) return after.replace(/^[:,]?\s*/, '');
      return `${words.slice(0, start)}@${number ?? uuid}${after}`;
    }, text);
}

/** Null for whatever is not somebody else's message. */
export function readMessage(event: unknown, account: string): InboundMessage | null {
  const { envelope } = eventSchema.safeParse(event).data ?? {};
  if (!envelope || envelope.sourceNumber === account) return null;
  const { timestamp, message, groupInfo, quote, mentions, attachments } = envelope.dataMessage;
  if (!message && attachments.length === 0) return null;
  // A number can be hidden, changed or given to somebody else.
  const sender = { id: envelope.sourceUuid, name: envelope.sourceName || envelope.sourceNumber || envelope.sourceUuid };
  const quoted = quote?.authorNumber === account ? account : (quote?.authorUuid ?? quote?.authorNumber);
  return {
    id: messageId(timestamp, sender.id),
    handle: groupInfo?.groupId ?? sender.id,
    title: groupInfo ? (groupInfo.groupName ?? undefined) : sender.name,
    sender,
    text: withAttachments(
      withNames(message ?? '', mentions, account),
      attachments.map(({ filename }) => filename),
    ),
    replyTo: quote && quoted ? messageId(quote.id, quoted) : undefined,
    addressed: !groupInfo || mentions.some(({ number }) => number === account),
  };
}

/** Styles and mentions travel beside the text, so there is no markup to escape. */
export function toSignal(runs: Run[]): { message: string; textStyle: string[] } {
  const textStyle = placed(runs)
    .filter(({ style }) => style !== 'plain')
    .map(({ style, text, offset }) => `${offset}:${text.length}:${style === 'bold' ? 'BOLD' : 'MONOSPACE'}`);
  return { message: plainOf(runs), textStyle };
}

/** Longer text would go as an attachment. */
export const LIMIT: Limit = { most: 2000, sizeOf: (runs) => Buffer.byteLength(plainOf(runs)) };
