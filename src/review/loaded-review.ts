import type { Background, Plan, Review } from '../domain/review/review.ts';
import { type Code, loadCode } from './code.ts';
import type { ReviewServices } from './context.ts';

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
  const { 'review-background': background, 'review-plan': plan } = await records.latestOf(id, [
    'review-background',
    'review-plan',
  ]);
  if (!background || !plan) throw new Error(`Review ${id} stopped before its change was collected.`);
  return { review, background, plan, code: await loadCode(services, review) };
}
