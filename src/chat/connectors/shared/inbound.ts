import type { z } from 'zod';
import { UsageError } from '../../../domain/errors.ts';
import { parseJson } from '../../../domain/text.ts';

/** Older messages are not fetched after an outage: nobody still wants a command of last week to run. */
export const CATCH_UP_MS = 24 * 3600_000;
/** How long catching up waits for a rate limit before it starts over. */
export const CATCH_UP_PATIENCE_MS = 300_000;

/** What follows a leading mention of the bot, or the whole text. */
export function withoutMention(text: string, mention: RegExp): string {
  return text.replace(new RegExp(`^\\s*(?:${mention.source})[:,]?\\s*`, mention.flags), '');
}

/** Files are not downloaded, but their reader should know that there were some. */
export function withAttachments(text: string, names: (string | null | undefined)[]): string {
  return [text, ...names.map((name) => `[attachment: ${name || 'unnamed'}]`)].filter(Boolean).join('\n');
}

/** For what the bot can do without, and may lack the permission for. */
export function unlessRefused<T>(request: Promise<T>): Promise<T | undefined> {
  return request.catch((error: unknown) => {
    if (error instanceof UsageError) return undefined;
    throw error;
  });
}

/** Undefined for anything else, such as a cursor of another version or a line of another protocol. */
export function readJson<T>(schema: z.ZodType<T>, text: string | null): T | undefined {
  return schema.safeParse(parseJson(text ?? '')).data;
}
