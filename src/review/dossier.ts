import type { Background, Plan, Review } from '../domain/review/review.ts';
import type { Services } from '../services/services.ts';
import { type Code, loadCode } from './code.ts';

/** What each step after triage starts from. */
export interface Dossier {
  review: Review;
  background: Background;
  plan: Plan;
  code: Code;
}

export async function loadDossier(services: Services, id: string): Promise<Dossier> {
  const { reviews, records } = services.store;
  const review = await reviews.get(id);
  const { 'review-background': background, 'review-plan': plan } = await records.latestOf(id, [
    'review-background',
    'review-plan',
  ]);
  if (!background || !plan) throw new Error(`Review ${id} stopped before its change was collected.`);
  return { review, background, plan, code: await loadCode(services, review) };
}
