import { z } from 'zod';

export const pageSize = z.coerce.number().int().min(1).max(200).default(50);

export function words(limit: number): z.ZodString {
  return z
    .string()
    .trim()
    .min(1)
    .max(limit)
    .regex(/^[^\0]*$/, 'it holds a NUL character');
}

export const cursor = words(200).optional().describe('The `next` of the page before.');

/** A page, of rows that were read with a limit one above its size. */
export function pageOf<Row extends { id: string }>(rows: Row[], limit: number): [rows: Row[], next: string | null] {
  return [rows.slice(0, limit), rows.length > limit ? (rows[limit - 1]?.id ?? null) : null];
}
