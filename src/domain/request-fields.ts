import { z } from 'zod';
import { UsageError } from './errors.ts';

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

/** Names the keys at fault and never their values, which may be secrets. */
function invalid(what: string, { issues }: z.ZodError): UsageError {
  const faults = issues.slice(0, 3).map(({ path, message }) => [path.join('.'), message].filter(Boolean).join(': '));
  return new UsageError(`${what} is not valid (${faults.join('; ')}): correct it and try again.`);
}

export function parseAs<T>(schema: z.ZodType<T>, value: unknown, what: string): T {
  const parsed = schema.safeParse(value);
  if (!parsed.success) throw invalid(what, parsed.error);
  return parsed.data;
}

/** The `seq` of an event or a message, which the store keeps in 32 bits. */
export const sequenceNumber = z.coerce
  .number()
  .int()
  .min(0)
  .max(2 ** 31 - 1);
