import { z } from 'zod';
import { UsageError } from '../errors.ts';
import { MAX_REVIEW_TARGETS } from '../limits.ts';
import { SECOND_OPINION_NAMES } from '../project-review.ts';
import { agentsJson, parseRequest, runId, filled as text } from '../request.ts';

/** The input of the `review` workflow. Every key is optional. */
export const reviewRequestSchema = z.strictObject({
  id: runId.optional(),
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

export function parseReviewRequest(input: unknown): ReviewRequest {
  const request = parseRequest(reviewRequestSchema, input, 'value of ');
  const { daily, audit, base, targets = [] } = request;
  if (daily && audit) throw new UsageError('A review is either daily or an audit: leave out --daily or --audit.');
  if (daily && targets.length > 0) throw new UsageError('The daily review finds its own commits: give it no target.');
  if ((daily || audit) && base) throw new UsageError(`--${daily ? 'daily' : 'audit'} takes no --base: leave one out.`);
  return request;
}
