// A cancellation and a review's outside writes meet here, under one lock, so that only one of the two comes first.
import type { Remark } from '../domain/case-file.ts';
import type { ReviewStores } from './context.ts';

/** Records the cancellation, unless it comes too late. A repeat changes nothing. */
export function stopReview({ records }: ReviewStores, id: string, remark: Remark): Promise<boolean> {
  return records.locked(id, async (own) => {
    if (await own.get(id, 'review-reporting')) return false;
    if (!(await own.get(id, 'cancelled-by'))) await own.put(id, 'cancelled-by', remark);
    return true;
  });
}

/** Whether the review may report its result. Once it may, it cannot be cancelled. */
export function mayReport({ records }: ReviewStores, id: string): Promise<boolean> {
  return records.locked(id, async (own) => {
    if (await own.get(id, 'cancelled-by')) return false;
    await own.put(id, 'review-reporting', true);
    return true;
  });
}
