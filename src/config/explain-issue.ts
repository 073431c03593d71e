import type { z } from 'zod';
import { didYouMean } from './did-you-mean.ts';

export interface Problem {
  path: PropertyKey[];
  /** Names the key, what is wrong and the remedy. */
  sentence: string;
}

const KINDS: Record<string, string> = {
  string: 'text: put it in quotes',
  number: 'a number, with no quotes or unit',
  int: 'a whole number',
  boolean: '`true` or `false`',
  array: 'a list: write it as `[first, second]`',
  object: 'a map: write `key: value` lines, indented under it',
  record: 'a map: write `key: value` lines, indented under it',
};

/** For `safeParse`: tells a missing value from a wrong one, and lists the keys that a map does take. */
export const EXPLAINED: z.core.ParseContext<z.core.$ZodIssue> = {
  error: (issue) => {
    switch (issue.code) {
      case 'unrecognized_keys':
        return `is not a known key: ${didYouMean(issue.keys[0] ?? '', keysOf(issue.inst))}`;
      case 'invalid_type':
        return issue.input === undefined
          ? 'is missing: add it.'
          : `must be ${KINDS[issue.expected] ?? issue.expected}.`;
      case 'invalid_value':
        return `has an unknown value: ${didYouMean(String(issue.input), issue.values.map(String))}`;
      case 'too_small':
        if (issue.origin === 'string' || issue.origin === 'array') return 'is empty: give it a value or remove it.';
        return `must be ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}.`;
      case 'too_big':
        return `must be at most ${issue.maximum}.`;
      default:
        return undefined;
    }
  },
};

/** The one problem to report of a parse with EXPLAINED. A misspelt key comes first, since it causes others. */
export function firstProblem({ issues }: z.ZodError): Problem {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = [...(issue?.path ?? []), ...(issue?.code === 'unrecognized_keys' ? issue.keys.slice(0, 1) : [])];
  const message = issue?.message ?? '';
  // A schema's own messages are bare remedies.
  const predicate = /[.?]$/.test(message) ? message : `is not valid: ${message}.`;
  return { path, sentence: `\`${path.join('.')}\` ${predicate}` };
}

function keysOf(schema: object | undefined): string[] {
  return schema && 'shape' in schema ? Object.keys(schema.shape ?? {}) : [];
}
