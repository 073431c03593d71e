import type { ReviewState, ReviewVerdict } from './review.ts';

export type ReviewStanding = ReviewVerdict | ReviewState | 'cancelled';

interface Facts {
  state: ReviewState;
  verdict?: ReviewVerdict | null;
  cancelled?: boolean;
}

/** Where a review stands, for every display. Only one that ran to its end is known by its verdict. */
export function reviewStanding({ state, verdict, cancelled }: Facts): ReviewStanding {
  if (state === 'failed' && cancelled) return 'cancelled';
  return (state === 'finished' && verdict) || state;
}
