import { UsageError } from '../../../domain/errors.ts';

export interface QueryLimits {
  rows: number;
  timeoutMs: number;
  signal: AbortSignal;
}

export interface Rows {
  columns: string[];
  /** One more than the limit if there were more. */
  rows: (string | null)[][];
}

export function tooSlow({ timeoutMs }: QueryLimits): UsageError {
  return new UsageError(
    `The query was stopped after ${timeoutMs / 1000} s. Filter on an indexed column, or add LIMIT.`,
  );
}

export function tooLarge(): UsageError {
  return new UsageError('The result is too large. Select fewer columns, or shorten long ones with substr().');
}

export function notAQuery(): UsageError {
  return new UsageError('This database is read-only. Send one SELECT, WITH, VALUES or EXPLAIN statement.');
}
