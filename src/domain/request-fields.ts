import { z } from 'zod';
import { parseInput } from './refusal.ts';

export const pageSize = z.coerce.number().int().min(1).max(200).default(50);

export function words(limit: number): z.ZodString {
  return z
    .string()
    .trim()
    .min(1)
    .max(limit)
    .regex(/^[^\0]*$/, 'it holds a NUL character');
}

/** Lets a client, or a form, send a request again without doing its work twice. */
export function idempotencyKey(made: string): z.ZodOptional<z.ZodString> {
  return words(200).optional().describe(`Two requests with one key make one ${made}.`);
}

export const cursor = words(200).optional().describe('The `next` of the page before.');

/** A page, of rows that were read with a limit one above its size. */
export function pageOf<Row extends { id: string }>(rows: Row[], limit: number): [rows: Row[], next: string | null] {
  return [rows.slice(0, limit), rows.length > limit ? (rows[limit - 1]?.id ?? null) : null];
}

/** `what` names the whole value, as the start of a sentence. */
export function parseAs<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
  return parseInput(schema, value, { whole: what });
}

/** The `seq` of an event or a message, which the store keeps in 32 bits. */
export const sequenceNumber = z.coerce
  .number()
  .int()
  .min(0)
  .max(2 ** 31 - 1);
