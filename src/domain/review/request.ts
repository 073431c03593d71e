import { z } from 'zod';
import { UsageError } from '../errors.ts';
import { MAX_REVIEW_TARGETS, MAX_VALUE_CHARACTERS } from '../limits.ts';
import { SECOND_OPINION_NAMES } from '../project-review.ts';
import { agentsJson } from '../request.ts';

const text = z
  .string()
  .trim()
  .min(1, 'it is empty; give a value or leave it out')
  .max(MAX_VALUE_CHARACTERS, `it is over ${MAX_VALUE_CHARACTERS} characters; shorten it`)
  .refine((value) => !value.includes('\0'), 'it holds a NUL character');

const id = z.string().regex(/^[a-z0-9][a-z0-9-]{3,39}$/, 'use 4 to 40 lower-case letters, digits and dashes');

/** The input of the `review` workflow. Every key is optional. */
export const reviewRequestSchema = z.strictObject({
  id: id.optional(),
  project: text.optional(),
  repo: text.optional(),
  /** A pull request, or a branch, commit or range, and paths. A leading `./` makes any name a path. */
  targets: z.array(text).max(MAX_REVIEW_TARGETS, `there are over ${MAX_REVIEW_TARGETS}; name their folders`).optional(),
  base: text.optional(),
  daily: z.boolean().optional(),
  audit: z.boolean().optional(),
  reviewers: z.array(text).min(1).optional(),
  secondOpinions: z.array(z.enum(SECOND_OPINION_NAMES)).optional(),
  /** Whether to run the project's checks and the reviewers' reproductions. */
  checks: z.boolean().optional(),
  post: z.boolean().optional(),
  debug: z.boolean().optional(),
  ticket: text.optional(),
  setup: text.optional(),
  test: text.optional(),
  agents: agentsJson,
  /** Set by the Schedule. */
  scheduled: z.boolean().optional(),
  /** What a webhook said of the pull request. */
  pushed: z.strictObject({ head: text, authorTrusted: z.boolean() }).optional(),
});

export type ReviewRequest = z.infer<typeof reviewRequestSchema>;

/** The input of `reviewFix`. `id` names this attempt. */
export interface FixRequest {
  id: string;
  reviewId: string;
  numbers: number[];
  /** False leaves a pull request alone: no push, and no comment. */
  post?: boolean;
}

/** The input of `reviewQuestion`. */
export interface Question {
  id: string;
  reviewId: string;
  text: string;
  reviewer?: string;
}

function refuseConflicts({ daily, audit, base, targets = [] }: ReviewRequest): void {
  if (daily && audit) throw new UsageError('A review is either daily or an audit: leave out --daily or --audit.');
  if (daily && targets.length > 0) throw new UsageError('The daily review finds its own commits: give it no target.');
  if ((daily || audit) && base) throw new UsageError(`--${daily ? 'daily' : 'audit'} takes no --base: leave one out.`);
}

export function parseReviewRequest(input: unknown): ReviewRequest {
  const parsed = reviewRequestSchema.safeParse(input ?? {});
  if (parsed.success) {
    refuseConflicts(parsed.data);
    return parsed.data;
  }
  const [issue] = parsed.error.issues;
  const keys = Object.keys(reviewRequestSchema.shape).join(', ');
  if (!issue?.path.length) throw new UsageError(`The request is not valid (${issue?.message}): its keys are ${keys}.`);
  throw new UsageError(`The value of ${issue.path.join('.')} is not valid: ${issue.message}.`);
}
