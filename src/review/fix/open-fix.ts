import { z } from 'zod';
import { UsageError } from '../../domain/errors.ts';
import { byNumber, requireFixable } from '../../domain/review/fix.ts';
import { plural } from '../../domain/text.ts';
import { now } from '../../domain/time.ts';
import { requireDailyBudget } from '../briefings/assignment.ts';
import type { ReviewServices } from '../context.ts';
import { loadConcluded } from '../load-review.ts';

const requestSchema = z.strictObject({
  id: z.string().regex(/^[a-z0-9][a-z0-9-]{3,59}$/),
  reviewId: z.string().min(1),
  numbers: z.array(z.int()).min(1),
  post: z.boolean().optional(),
});

/** The first step of the workflow, whose input may have been typed into the Temporal UI. */
export async function openFix(services: ReviewServices, input: unknown): Promise<void> {
  const { store } = services;
  const request = requestSchema.safeParse(input).data;
  if (!request)
    throw new UsageError('The request is not valid: write it as {"id": "fix-1", "reviewId": "…", "numbers": [1]}.');
  const { id, reviewId, numbers } = request;
  const { review, outcome } = await loadConcluded(store, reviewId);
  requireFixable(review);
  byNumber(numbers)(outcome.findings);
  await requireDailyBudget(services);
  if (!(await store.records.get(id, 'fix-request')))
    await store.records.put(id, 'fix-request', { ...request, openedAt: now() });
  await store.events.add(id, { actor: 'fixer', text: `Taking up ${plural(numbers.length, 'finding')}.` });
}
