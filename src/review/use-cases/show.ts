import { z } from 'zod';
import { cursor, pageOf, pageSize, words } from '../../domain/request-fields.ts';
import { type ReviewStanding, reviewStanding } from '../../domain/review/standing.ts';
import type { ReviewView } from '../../domain/review/view.ts';
import { requireRun } from '../../services/runs.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import type { ReviewRow } from '../../store/reviews.ts';
import type { Store } from '../../store/store.ts';
import { reviewJson } from '../json.ts';
import { loadReview } from '../load-review.ts';
import { redactedScope } from '../targets/scope.ts';

type ReadContext = Pick<UseCaseContext, 'services'>;

export type ListedReview = ReviewRow & { standing: ReviewStanding };

export const REVIEW_STATES = ['running', 'finished', 'superseded', 'failed'] as const;
export const REVIEW_VERDICTS = ['approve', 'changes-requested', 'blocked', 'incomplete'] as const;

export const reviewQuerySchema = z.object({
  project: words(200).optional(),
  state: z.enum(REVIEW_STATES).optional(),
  verdict: z.enum(REVIEW_VERDICTS).optional(),
  before: cursor,
  limit: pageSize,
});

export async function withStandings({ records }: Pick<Store, 'records'>, rows: ReviewRow[]): Promise<ListedReview[]> {
  const ids = rows.map(({ id }) => id);
  const stops = await records.latestOfEach(ids, ['cancelled']);
  return rows.map((row) => ({ ...row, standing: reviewStanding({ ...row, ...stops.get(row.id) }) }));
}

/** Newest first. */
export async function listReviews(
  context: ReadContext,
  { before, limit, ...filter }: z.infer<typeof reviewQuerySchema>,
): Promise<{ reviews: ListedReview[]; next: string | null }> {
  const after = before && (await requireRun(context, 'review', before)).id;
  const rows = await context.services.store.reviews.list({ ...filter, after, limit: limit + 1 });
  const [page, next] = pageOf(rows, limit);
  return { reviews: await withStandings(context.services.store, page), next };
}

export async function loadReviewView(context: ReadContext, reference: string): Promise<ReviewView> {
  const { store, redact } = context.services;
  const view = await loadReview(store, (await requireRun(context, 'review', reference)).id);
  // Release 0.1.0 stored the subjects as they were written.
  return { ...view, review: { ...view.review, scope: redactedScope(view.review.scope, redact) } };
}

export async function showReview(context: ReadContext, reference: string): Promise<ReturnType<typeof reviewJson>> {
  return reviewJson(await loadReviewView(context, reference));
}
