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
