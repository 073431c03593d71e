import { isCancellation, proxyActivities, proxyLocalActivities } from '@temporalio/workflow';
import type { ReviewActivities } from '../../activities/review.ts';
import { BOOKKEEPING, causeOf, STEP } from '../policy.ts';

export const steps = proxyActivities<ReviewActivities['regular']>(STEP);
export const localSteps = proxyLocalActivities<ReviewActivities['local']>(BOOKKEEPING);

/** For `catch` on a step that the review can do without: `note` gets the cause. A cancellation still ends the review. */
export function orElse(note: (cause: string) => unknown): (error: unknown) => Promise<void> {
  return async (error) => {
    if (isCancellation(error)) throw error;
    await note(causeOf(error));
  };
}
