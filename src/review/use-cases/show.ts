import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { reviewRun } from './start.ts';
import { UsageError } from '../../domain/errors.ts';
import { parseReviewRequest, reviewRequestSchema } from '../../domain/review/request.ts';
import type { ReviewView } from '../../domain/review/view.ts';
import { reviewJson } from '../json.ts';
import { loadReview } from '../load-review.ts';
import type { ReviewRow } from '../../store/reviews.ts';
import type { Backend } from '../../server/backend.ts';
import { cursor, pageOf, pageSize, words } from '../../domain/request-fields.ts';
import { handOver } from '../../server/queries/hand-over.ts';
import type { StartedIncident } from '../../incident/use-cases/show.ts';
import { requireRun } from '../../services/runs.ts';

export const REVIEW_STATES = ['running', 'finished', 'superseded', 'failed'] as const;
export const REVIEW_VERDICTS = ['approve', 'changes-requested', 'blocked', 'incomplete'] as const;

export const reviewQuerySchema = z.object({
  project: words(200).optional(),
  state: z.enum(REVIEW_STATES).optional(),
  verdict: z.enum(REVIEW_VERDICTS).optional(),
  before: cursor,
  limit: pageSize,
});
export const newReviewSchema = reviewRequestSchema.omit({ pushed: true, scheduled: true, debug: true });

/** Newest first. */
export async function listReviews(
  backend: Backend,
  { before, limit, ...filter }: z.infer<typeof reviewQuerySchema>,
): Promise<{ reviews: ReviewRow[]; next: string | null }> {
  const after = before && (await requireRun(backend, 'review', before)).id;
  const rows = await backend.services.store.reviews.list({ ...filter, after, limit: limit + 1 });
  const [reviews, next] = pageOf(rows, limit);
  return { reviews, next };
}

export async function loadReviewView(backend: Backend, reference: string): Promise<ReviewView> {
  return loadReview(backend.services.store, (await requireRun(backend, 'review', reference)).id);
}

/**
 * Answers once the review is stored, so that a bad target is this call's error. `stored` is false if that takes long,
 * as a first clone may: the review goes on, and can be read a little later.
 */
export async function openReview(
  backend: Backend,
  input: z.infer<typeof newReviewSchema>,
): Promise<StartedIncident & { stored: boolean }> {
  const request = { ...parseReviewRequest(input), id: input.id ?? randomBytes(4).toString('hex') };
  const { workflowId, start } = reviewRun('review', request);
  const { id } = request;
  const { outcome } = await handOver(backend, { kind: 'review', id, workflowId }, async (connection) =>
    start?.(connection),
  );
  if (outcome === 'ended') throw new UsageError('There is nothing to review: name a pull request, a branch or a path.');
  return { id, workflowId, stored: outcome === 'stored' };
}

export async function showReview(backend: Backend, reference: string): Promise<ReturnType<typeof reviewJson>> {
  return reviewJson(await loadReviewView(backend, reference));
}
