import type { z } from 'zod';
import { UsageError } from '../../domain/errors.ts';

/** It does not exist, or is another account's: the two must look alike. */
export class UnknownResourceError extends UsageError {}

/** The request is well formed, but the present state forbids it. */
export class ConflictError extends UsageError {}

export class ForbiddenError extends UsageError {}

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
