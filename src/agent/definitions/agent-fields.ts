import { z } from 'zod';
import { closest } from '../../config/did-you-mean.ts';
import { EXPLAINED, firstProblem } from '../../config/explain-issue.ts';
import { UsageError } from '../../domain/errors.ts';
import { isRecord } from '../../text/is-record.ts';
import type { AgentSource, Warn } from './layers.ts';

const text = z.string().trim().min(1);

/** Splits at commas, but not those inside `Bash(a, b)`. */
function toList(value: unknown): unknown {
  if (typeof value !== 'string') return isRecord(value) ? [value] : value;
  return value.match(/(?:[^,\s()]|\([^)]*\))+/g) ?? [];
}

/** Splits at commas, but not those inside `*.{ts,tsx}`. */
function toGlobs(value: unknown): unknown {
  return typeof value === 'string' ? (value.match(/(?:[^,{]|\{[^}]*\})+/g) ?? []) : value;
}

function toNumber(value: unknown): unknown {
  return typeof value === 'string' && /^\d+(\.\d+)?$/.test(value) ? Number(value) : value;
}

const names = z.preprocess(toList, z.array(text));
const count = z.preprocess(toNumber, z.int().positive());
const amount = z.preprocess(toNumber, z.number().positive());

const fieldsSchema = z.object({
  name: text.regex(
    /^\p{L}[\p{L}\p{N}_. -]{0,63}$/u,
    'use up to 64 letters, digits and hyphens, starting with a letter',
  ),
  description: text.optional(),
  extends: text.optional(),
  role: z.enum(['coordinator', 'doctor', 'validator', 'reviewer', 'other']).optional(),
  paths: z.preprocess(toGlobs, z.array(text).min(1)).optional(),
  tools: names.optional(),
  disallowedTools: names.default([]),
  model: text.optional(),
  fallbackModel: text.optional(),
  maxTurns: count.optional(),
  maxTokens: count.optional(),
  maxDollars: amount.optional(),
  maxMinutes: amount.optional(),
  mcpServers: z
    .preprocess(toList, z.array(z.union([text, z.record(z.string(), z.unknown())], 'name a server or define one')))
    .default([]),
  skills: names.default([]),
  isolation: z.enum(['worktree']).optional(),
});

export type AgentFields = z.infer<typeof fieldsSchema>;

const KEYS = Object.keys(fieldsSchema.shape);

/** Checks an agent's front matter. Unknown keys only warn, because Claude Code's files have keys of their own. */
export function readFields({ origin, fields }: AgentSource, warn: Warn): AgentFields {
  const given: Record<string, unknown> = {};
  for (const [written, value] of Object.entries(fields)) {
    const key = KEYS.find((known) => known.toLowerCase() === written.toLowerCase().replace(/[-_]/g, ''));
    if (key) given[key] = value ?? undefined;
    else {
      const guess = closest(written, KEYS);
      const ending = guess ? `: did you mean \`${guess}\`?` : '.';
      warn(`${origin}: \`${written}\` is not a known key and is ignored${ending}`);
    }
  }
  const parsed = fieldsSchema.safeParse(given, EXPLAINED);
  if (!parsed.success) throw new UsageError(`${origin}: ${firstProblem(parsed.error).sentence}`);
  return parsed.data;
}
