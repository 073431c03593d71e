import type { z } from 'zod';
import { valueAt } from '../../domain/refusal.ts';
import { truncate } from '../../domain/text.ts';
import { isRecord } from '../../text/is-record.ts';
import { jsonFault } from '../../text/loose-json.ts';

const shown = (value: unknown): string => truncate(JSON.stringify(value), 80);

/** Why arguments that should be an object are none. */
export function notAnObject(input: unknown): string {
  const fault = typeof input === 'string' && jsonFault(input);
  return fault
    ? `The arguments are not valid JSON (${fault}).`
    : `The arguments are not a JSON object, but ${shown(input ?? null)}.`;
}

function describe(issue: z.core.$ZodIssue, input: unknown): string {
  const value = valueAt(input, issue.path);
  if (value === undefined) {
    const parent = valueAt(input, issue.path.slice(0, -1));
    const sent = isRecord(parent) ? Object.keys(parent).join(', ') : '';
    return `is required, but missing. Beside it you sent: ${truncate(sent, 200) || 'nothing'}.`;
  }
  const fault = issue.code === 'invalid_type' && typeof value === 'string' && jsonFault(value);
  if (fault) return `is a text that holds broken JSON (${fault}). Send the ${issue.expected} itself, not in quotes.`;
  const isWrongKind = issue.code === 'invalid_type' || issue.code === 'invalid_value';
  return isWrongKind ? `${issue.message}. You sent ${shown(value)}.` : issue.message;
}

/** What a model must change for its arguments to pass, a line for each fault. */
export function argumentProblems(error: z.ZodError, input: unknown): string[] {
  if (!isRecord(input)) return [notAnObject(input)];
  return error.issues.map((issue) => `${issue.path.join('.') || 'arguments'}: ${describe(issue, input)}`);
}
