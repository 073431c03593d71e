import { totalUsage } from '../domain/cost.ts';
import { UsageError } from '../domain/errors.ts';
import type { Background, Plan, Review } from '../domain/review/review.ts';
import type { ConcludedReview, ReviewView } from '../domain/review/view.ts';
import { type Code, loadCode } from './code.ts';
import type { ReviewServices, ReviewStores } from './context.ts';

/** By id or by name. */
export async function loadReview({ reviews, records, agents }: ReviewStores, reference: string): Promise<ReviewView> {
  const row = await reviews.find(reference);
  if (!row) throw new UsageError(`There is no review "${reference}": "warroom reviews list" shows their ids.`);
  const { id, workflowId, state, finishedAt } = row;
  const expenses = await agents.expenses(id);
  const orders = await records.latestOf(id, ['cancelled-by', 'retry-of', 'retried-as']);
  // A retry whose request was refused has left a link to nothing.
  const next = orders['retried-as'] && (await reviews.find(orders['retried-as'].id));
  return {
    review: await reviews.get(id),
    workflowId,
    state,
    finishedAt,
    outcome: await records.latest(id, 'review-outcome'),
    proof: await records.latest(id, 'change-proof'),
    failure: await records.latest(id, 'failure'),
    cancelled: (await records.latest(id, 'cancelled')) ?? false,
    cancelledBy: orders['cancelled-by'] ?? null,
    retryOf: orders['retry-of']?.id ?? null,
    retriedAs: next?.id ?? null,
    posting: await records.latest(id, 'review-posting'),
    tickets: (await records.latest(id, 'review-tickets')) ?? { filed: [], problem: null },
    fixes: await records.values(id, 'review-fix'),
    report: await records.latest(id, 'review-report'),
    agents: await agents.ofRun(id),
    usage: totalUsage(expenses),
  };
}

export async function loadConcluded(store: ReviewStores, reference: string): Promise<ConcludedReview> {
  const { outcome, ...view } = await loadReview(store, reference);
  if (!outcome) throw new UsageError(`Review ${view.review.id} has no verdict yet: wait for it to finish.`);
  return { ...view, outcome };
}

/** What each step after triage starts from. */
export interface LoadedReview {
  review: Review;
  background: Background;
  plan: Plan;
  code: Code;
}

export async function loadReviewWithCode(services: ReviewServices, id: string): Promise<LoadedReview> {
  const { reviews, records } = services.store;
  const review = await reviews.get(id);
  const background = await records.get(id, 'review-background');
  const plan = await records.get(id, 'review-plan');
  if (!background || !plan) throw new Error(`Review ${id} stopped before its change was collected.`);
  return { review, background, plan, code: await loadCode(services, review) };
}
