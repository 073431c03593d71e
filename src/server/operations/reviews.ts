import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { WorkflowFailedError } from '@temporalio/client';
import { z } from 'zod';
import { explain } from '../../daemon/follow.ts';
import type { Link } from '../../daemon/link.ts';
import { reviewRun } from '../../daemon/start-review.ts';
import { withLink } from '../../daemon/uplink.ts';
import { UsageError } from '../../domain/errors.ts';
import { parseReviewRequest, reviewRequestSchema } from '../../domain/review/request.ts';
import type { ReviewView } from '../../domain/review/view.ts';
import { loadReview } from '../../review/load-review.ts';
import type { ReviewRow } from '../../store/reviews.ts';
import type { Backend } from '../backend.ts';
import { cursor, pageOf, pageSize, words } from './fields.ts';
import type { Underway } from './incidents.ts';
import { requireRun } from './runs.ts';

export const REVIEW_STATES = ['running', 'finished', 'superseded', 'failed'] as const;
export const REVIEW_VERDICTS = ['approve', 'changes-requested', 'blocked', 'incomplete'] as const;

export const reviewQuerySchema = z.object({
  project: words(200).optional(),
  state: z.enum(REVIEW_STATES).optional(),
  verdict: z.enum(REVIEW_VERDICTS).optional(),
  before: cursor,
  limit: pageSize,
});
export const newReviewSchema = reviewRequestSchema.omit({ pushed: true, debug: true });

const OPENING_MS = 45_000;
const POLL_MS = 150;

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

/** Throws why the workflow failed, if it did. */
async function hasEnded({ client }: Link, workflowId: string): Promise<boolean> {
  const handle = client.workflow.getHandle(workflowId);
  if ((await handle.describe()).status.name === 'RUNNING') return false;
  await handle.result().catch((error: unknown) => {
    throw error instanceof WorkflowFailedError ? explain(error) : error;
  });
  return true;
}

/**
 * Answers once the review is stored, so that a bad target is this call's error. `stored` is false if that takes long,
 * as a first clone may: the review goes on, and can be read a little later.
 */
export async function openReview(
  { services, uplink }: Backend,
  input: z.infer<typeof newReviewSchema>,
): Promise<Underway & { stored: boolean }> {
  const request = { ...parseReviewRequest(input), id: input.id ?? randomBytes(4).toString('hex') };
  const { workflowId, start } = reviewRun('review', request);
  await withLink(uplink, async (link) => start?.(link));
  for (const deadline = Date.now() + OPENING_MS; Date.now() < deadline; await sleep(POLL_MS)) {
    const ended = await withLink(uplink, (link) => hasEnded(link, workflowId));
    if (await services.store.reviews.find(request.id)) return { id: request.id, workflowId, stored: true };
    if (ended) throw new UsageError('There is nothing to review: name a pull request, a branch, a range or a path.');
  }
  return { id: request.id, workflowId, stored: false };
}
