import type { z } from 'zod';
import { UsageError } from './errors.ts';
import { truncate } from './text.ts';

type Issue = z.core.$ZodIssue;

export interface Wording {
  /** The whole input, as the start of a sentence. By default "The request". */
  whole?: string;
  /** What stands between "The" and a key. By default "value of ". */
  prefix?: string;
  /** The keys that the input may have, where they are known. */
  keys?: string[];
  /** A form has all its fields, so one that did not arrive was left empty. */
  isForm?: boolean;
}

const MAX_FAULTS = 3;
const MAX_NAME_CHARACTERS = 60;

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a JSON object',
  record: 'a JSON object',
};

const FORMATS: Record<string, string> = {
  url: 'give a full address, such as https://example.com/path',
  datetime: 'give a time such as 2026-01-31T09:00:00Z',
  date: 'give a date such as 2026-01-31',
  email: 'give an email address',
};

const UNITS: Record<string, string> = { string: 'character', array: 'item' };

function amount(count: number | bigint, origin: string): string {
  const unit = UNITS[origin];
  return unit ? `${count} ${unit}${count === 1 ? '' : 's'}` : String(count);
}

export function remedyFor(issue: Issue): string {
  // A message that one of our schemas gives is a remedy, and starts in lower case. None of zod's own does.
  if (/^[a-z]/.test(issue.message)) return issue.message.replace(/\.$/, '');
  switch (issue.code) {
    case 'invalid_type':
      return `give ${KINDS[issue.expected] ?? 'another kind of value'}`;
    case 'invalid_value':
      return `use ${issue.values.length > 1 ? 'one of ' : ''}${issue.values.map(String).join(', ')}`;
    case 'too_small':
      if (UNITS[issue.origin] && issue.minimum === 1) return 'it is empty; fill it in';
      return `give ${issue.inclusive === false ? 'more than' : 'at least'} ${amount(issue.minimum, issue.origin)}`;
    case 'too_big':
      return `give ${issue.inclusive === false ? 'less than' : 'at most'} ${amount(issue.maximum, issue.origin)}`;
    case 'invalid_format':
      return FORMATS[issue.format] ?? 'check how it is written';
    case 'invalid_union':
      return (
        [...new Set(issue.errors.flatMap((faults) => faults.slice(0, 1).map(remedyFor)))].join(', or ') || 'check it'
      );
    case 'invalid_key':
      return issue.issues.map(remedyFor)[0] ?? 'check its name';
    default:
      return 'check it against the manual';
  }
}

export function valueAt(input: unknown, path: PropertyKey[]): unknown {
  return path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null | undefined)?.[key], input);
}

function nameOf(path: PropertyKey[]): string {
  return truncate(path.map(String).join('.').replace(/\p{C}/gu, ''), MAX_NAME_CHARACTERS);
}

function sentenceFor(issue: Issue, input: unknown, wording: Wording): string {
  const { whole = 'The request', prefix = 'value of ', keys, isForm } = wording;
  const isWhole = issue.path.length === 0;
  const subject = isWhole ? whole : `The ${prefix}${nameOf(issue.path)}`;
  const known = isWhole && keys?.length ? `; its keys are ${keys.join(', ')}` : '';
  if (issue.code === 'unrecognized_keys') {
    return `${subject} has no key "${nameOf(issue.keys.slice(0, 1))}": leave it out${known}.`;
  }
  if (!isWhole && valueAt(input, issue.path) === undefined) {
    return `${subject} ${isForm ? 'is empty: fill it in' : 'is missing: add it'}.`;
  }
  return `${subject} is not valid: ${remedyFor(issue)}${known}.`;
}

/**
 * Why a schema refused `input`, as every way in says it: a sentence for each of the first keys at fault, with the
 * remedy. It never repeats a value, which may be a secret.
 */
export function refusalOf({ issues }: Pick<z.ZodError, 'issues'>, input: unknown, wording: Wording = {}): UsageError {
  const first = new Map<string, Issue>();
  for (const issue of issues) {
    if (first.size < MAX_FAULTS && !first.has(nameOf(issue.path))) first.set(nameOf(issue.path), issue);
  }
  return new UsageError([...first.values()].map((issue) => sentenceFor(issue, input, wording)).join(' '));
}

/** The input as the schema reads it. Throws its refusal. */
export function parseInput<T>(schema: z.ZodType<T>, input: unknown, wording: Wording = {}): T {
  const parsed = schema.safeParse(input);
  if (parsed.success) return parsed.data;
  const keys = 'shape' in schema ? Object.keys(schema.shape as object) : undefined;
  throw refusalOf(parsed.error, input, { keys, ...wording });
}
