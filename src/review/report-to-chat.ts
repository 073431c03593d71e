import { postOnce } from '../chat/gateway/builtin/post.ts';
import { renderReviewReport } from '../render/chat-answers.ts';
import type { ReviewServices } from './context.ts';
import { loadReview } from './load-review.ts';

/** Answers the message that asked for a review. `failure` is why its workflow failed, if it did. */
export async function reportReview(context: ReviewServices, reviewId: string, failure: string | null): Promise<void> {
  const { store } = context;
  const origin = await store.chat.ledger.get('origin', ['review', reviewId]);
  if (!origin) return;
  const view = (await store.reviews.find(reviewId)) && (await loadReview(store, reviewId));
  const text = renderReviewReport(reviewId, view, failure);
  await postOnce(context, { place: origin, since: origin.since, key: `review-${reviewId}`, text });
}
