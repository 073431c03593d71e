import { briefReviewers } from '../src/review/briefings/reviewers.ts';
import { briefReviewValidators } from '../src/review/briefings/validators.ts';
import { hearSecondOpinion, recordDropout, runProjectChecks } from '../src/review/contribute.ts';
import { siftFindings } from '../src/review/findings/sift.ts';
import { tryReproduction } from '../src/review/findings/trial.ts';
import { openReview } from '../src/review/open-review.ts';
import { prepareReview } from '../src/review/prepare.ts';
import { openProof } from '../src/review/proof/open-proof.ts';
import { postProof, recordProofPosting } from '../src/review/proof/post-proof.ts';
import { proveReviewedChange } from '../src/review/proof/review-proof.ts';
import { runProof } from '../src/review/proof/run-proof.ts';
import { briefRespondent, keepAnswer } from '../src/review/question.ts';
import { closeReview, recordReviewFailure } from '../src/review/report/close.ts';
import { concludeReview } from '../src/review/report/conclude.ts';
import { reportMissedDay } from '../src/review/report/daily-report.ts';
import { postToPull, recordPosting } from '../src/review/report/post.ts';
import { fileReviewTickets, recordUnfiled } from '../src/review/report/tickets.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { stepBinder } from './step.ts';

export function createReviewActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    regular: {
      openReview: bind(openReview),
      reportMissedDay: bind(reportMissedDay),
      prepareReview: bind(prepareReview),
      briefReviewers: bind(briefReviewers),
      runProjectChecks: bind(runProjectChecks),
      proveReviewedChange: bind(proveReviewedChange),
      hearSecondOpinion: bind(hearSecondOpinion),
      siftFindings: bind(siftFindings),
      tryReproduction: bind(tryReproduction),
      briefReviewValidators: bind(briefReviewValidators),
      concludeReview: bind(concludeReview),
      postToPull: bind(postToPull),
      fileReviewTickets: bind(fileReviewTickets),
      closeReview: bind(closeReview),
      briefRespondent: bind(briefRespondent),
      keepAnswer: bind(keepAnswer),
      openProof: bind(openProof),
      runProof: bind(runProof),
      postProof: bind(postProof),
    },
    local: {
      recordDropout: bind(recordDropout),
      recordPosting: bind(recordPosting),
      recordProofPosting: bind(recordProofPosting),
      recordUnfiled: bind(recordUnfiled),
      recordReviewFailure: bind(recordReviewFailure),
    },
  };
}

export type ReviewActivities = ReturnType<typeof createReviewActivities>;
