import { UsageError } from '../../domain/errors.ts';

/** It does not exist, or is another account's: the two must look alike. */
export class UnknownResourceError extends UsageError {}

/** The request is well formed, but the present state forbids it. */
export class ConflictError extends UsageError {}

export class ForbiddenError extends UsageError {}
