import type { Usage } from '../budget.ts';
import type { AgentSummary, Remark } from '../case-file.ts';
import type { ChangeProof } from '../change-proof.ts';
import { plural } from '../text.ts';
import type { Priority, TrackedFinding } from './finding.ts';
import { type FixResult, whyFixFailed } from './fix.ts';
import type { FiledTicket, Outcome, Posting, Review, ReviewState } from './review.ts';
import { counted, judge } from './verdict.ts';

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
  cancelled?: boolean;
  cancelledBy?: Remark | null;
  /** The ids of the attempts before and after this one. */
  retryOf?: string | null;
  retriedAs?: string | null;
  posting: Posting | null;
  tickets: { filed: FiledTicket[]; problem: string | null };
  fixes: FixResult[];
  report: string | null;
  agents: AgentSummary[];
  usage: Usage;
}

export type ConcludedReview = ReviewView & { outcome: Outcome };

export function readAnyFile({ files }: Pick<Outcome, 'files'>): boolean {
  return files.some(({ status }) => status === 'reviewed');
}

/** Nothing went wrong: there was no change, or only to files that nobody reviews. */
export function hadNothingToReview(outcome: Pick<Outcome, 'files' | 'gaps'>): boolean {
  return outcome.gaps.length === 0 && !readAnyFile(outcome);
}

export function isGraded(outcome: Pick<Outcome, 'verdict' | 'files'>): boolean {
  return outcome.verdict !== 'incomplete' && readAnyFile(outcome);
}

/** Nothing reviewed is neither an approval nor a grade. What a check found still blocks or asks for changes. */
export function earned(
  judged: Pick<Outcome, 'verdict' | 'grade'>,
  coverage: Pick<Outcome, 'files'>,
): Pick<Outcome, 'verdict' | 'grade'> {
  if (readAnyFile(coverage)) return judged;
  return { verdict: judged.verdict === 'approve' ? 'incomplete' : judged.verdict, grade: 0 };
}

/** The outcome once a finding has been dismissed, or counts again. */
export function rejudged(outcome: Outcome, findings: TrackedFinding[]): Outcome {
  return { ...outcome, findings, ...earned(judge(findings, outcome.gaps.length === 0), outcome) };
}

/**
 * Why the command should fail, or null. A gate fails when reviewers broke down, but having no model is a choice, and
 * having nothing to review is no fault.
 */
export function whyNotGreen(view: ConcludedReview, failOn?: Priority): string | null {
  const { review, outcome, failure, posting, tickets } = view;
  if (posting?.outcome === 'undelivered') return `The review was not posted. ${posting.reason}`;
  const unfixed = view.fixes.map(whyFixFailed).find(Boolean);
  if (unfixed) return unfixed;
  if (failure || tickets.problem || !failOn) return failure ?? tickets.problem;
  const { length } = counted(outcome.findings, failOn);
  if (length > 0) return `--fail-on ${failOn}: the review has ${plural(length, 'finding')} of that priority or worse.`;
  const brokeDown = review.model && outcome.verdict === 'incomplete' && !hadNothingToReview(outcome);
  return brokeDown ? `--fail-on ${failOn}: the review is incomplete.` : null;
}
