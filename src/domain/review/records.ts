import type { Contribution } from './finding.ts';
import type { FixAttempt, FixCheck, FixResult } from './fix.ts';
import type { ChangeDigests } from './follow-up.ts';
import type { ChangeProofRecords } from './proof-run.ts';
import type { FixRequest, ReviewRequest } from './request.ts';
import type {
  Background,
  FiledTicket,
  FileStatus,
  Outcome,
  Plan,
  Posting,
  Ruling,
  Sifted,
  Submission,
} from './review.ts';
import type { Trial } from './trial.ts';

/** A checkout as it stood: its HEAD, and the id of the stored patch that holds all that was not committed. */
export interface Snapshot {
  head: string;
  patch: string | null;
  branch: string | null;
  /** Changed paths that no patch can carry. */
  leftOut?: FileStatus[];
}

export interface ReviewRecords extends ChangeProofRecords {
  /** What was asked, for a retry. */
  'review-request': ReviewRequest;
  /** It has begun to report its result, and so cannot be cancelled. */
  'review-reporting': boolean;
  'review-snapshot': Snapshot;
  'review-background': Background;
  'review-plan': Plan;
  'review-digests': ChangeDigests;
  /** Kept under a pull request's series, not a run: the ids of the threads that warroom has resolved. */
  'settled-threads': string[];
  /** By the agent's id. */
  'review-submission': Submission;
  /** Of checks and second opinions, by the step that made them. */
  'review-contributions': Contribution[];
  'review-sifted': Sifted;
  /** These two are by the candidate's number. */
  'review-trial': Trial;
  'review-ruling': Ruling;
  'review-outcome': Outcome;
  'review-posting': Posting;
  'review-tickets': { filed: FiledTicket[]; problem: string | null };
  /** By the id of the question. */
  'review-exchange': { reviewer: string; question: string; answer: string };
  /** The path of its report. */
  'review-report': string;
  /** By the id of the fix. */
  'review-fix': FixResult;
  /** The rest belong to the run of a fix or a question, the last three by pass. */
  'review-answer': string;
  'fix-request': FixRequest & { openedAt: string };
  'fix-attempt': FixAttempt;
  'fix-checks': FixCheck[];
  'fix-objections': string[];
}
