import type { AgentSummary } from '../case-file.ts';
import type { FixResult } from './fix.ts';
import type { FiledTicket, Outcome, Posting, Review, ReviewState } from './review.ts';

/** All that is known of a review. Reports, the JSON and the dashboard are views of it. */
export interface ReviewView {
  review: Review;
  workflowId: string;
  state: ReviewState;
  finishedAt: string | null;
  /** Null until it has a verdict. */
  outcome: Outcome | null;
  failure: string | null;
  posting: Posting | null;
  tickets: { filed: FiledTicket[]; problem: string | null };
  fixes: FixResult[];
  report: string | null;
  agents: AgentSummary[];
  usage: { inputTokens: number; outputTokens: number; costUsd: number };
}

export type ConcludedReview = ReviewView & { outcome: Outcome };
