import type { AgentSummary } from '../case-file.ts';
import type { ChangeProof } from '../change-proof.ts';
import { plural } from '../text.ts';
import type { Priority } from './finding.ts';
import { type FixResult, whyFixFailed } from './fix.ts';
import type { FiledTicket, Outcome, Posting, Review, ReviewState } from './review.ts';
import { counted } from './verdict.ts';

/** All that is known of a review. Reports, the JSON and the dashboard are views of it. */
export interface ReviewView {
  review: Review;
  workflowId: string;
  state: ReviewState;
  finishedAt: string | null;
  /** Null until it has a verdict. */
  outcome: Outcome | null;
  /** Null where no code may run, and where there is no one change to prove. */
  proof?: ChangeProof | null;
  failure: string | null;
  posting: Posting | null;
  tickets: { filed: FiledTicket[]; problem: string | null };
  fixes: FixResult[];
  report: string | null;
  agents: AgentSummary[];
  usage: { inputTokens: number; outputTokens: number; costUsd: number };
}

export type ConcludedReview = ReviewView & { outcome: Outcome };

/** Why the command should fail, or null. A gate fails when reviewers broke down, but having no model is a choice. */
export function whyNotGreen(view: ConcludedReview, failOn?: Priority): string | null {
  const { review, outcome, failure, posting, tickets } = view;
  if (posting?.outcome === 'undelivered') return `The review was not posted. ${posting.reason}`;
  const unfixed = view.fixes.map(whyFixFailed).find(Boolean);
  if (unfixed) return unfixed;
  if (failure || tickets.problem || !failOn) return failure ?? tickets.problem;
  const { length } = counted(outcome.findings, failOn);
  if (length > 0) return `--fail-on ${failOn}: the review has ${plural(length, 'finding')} of that priority or worse.`;
  return review.model && outcome.verdict === 'incomplete' ? `--fail-on ${failOn}: the review is incomplete.` : null;
}
