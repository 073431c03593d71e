import type { WorkerServices } from '../src/services/services.ts';
import { lazy, stepBinder } from './step.ts';

export function createReviewActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    regular: {
      openReview: bind(lazy(() => import('../src/review/open-review.ts'), 'openReview')),
      reportMissedDay: bind(lazy(() => import('../src/review/report/daily-report.ts'), 'reportMissedDay')),
      prepareReview: bind(lazy(() => import('../src/review/prepare.ts'), 'prepareReview')),
      briefReviewers: bind(lazy(() => import('../src/review/briefings/reviewers.ts'), 'briefReviewers')),
      runProjectChecks: bind(lazy(() => import('../src/review/contribute.ts'), 'runProjectChecks')),
      proveReviewedChange: bind(lazy(() => import('../src/review/proof/review-proof.ts'), 'proveReviewedChange')),
      hearSecondOpinion: bind(lazy(() => import('../src/review/contribute.ts'), 'hearSecondOpinion')),
      siftFindings: bind(lazy(() => import('../src/review/findings/sift.ts'), 'siftFindings')),
      tryReproduction: bind(lazy(() => import('../src/review/findings/trial.ts'), 'tryReproduction')),
      briefReviewValidators: bind(lazy(() => import('../src/review/briefings/validators.ts'), 'briefReviewValidators')),
      concludeReview: bind(lazy(() => import('../src/review/report/conclude.ts'), 'concludeReview')),
      postToPull: bind(lazy(() => import('../src/review/report/post.ts'), 'postToPull')),
      fileReviewTickets: bind(lazy(() => import('../src/review/report/tickets.ts'), 'fileReviewTickets')),
      closeReview: bind(lazy(() => import('../src/review/report/close.ts'), 'closeReview')),
      briefRespondent: bind(lazy(() => import('../src/review/question.ts'), 'briefRespondent')),
      keepAnswer: bind(lazy(() => import('../src/review/question.ts'), 'keepAnswer')),
      openProof: bind(lazy(() => import('../src/review/proof/open-proof.ts'), 'openProof')),
      runProof: bind(lazy(() => import('../src/review/proof/run-proof.ts'), 'runProof')),
      postProof: bind(lazy(() => import('../src/review/proof/post-proof.ts'), 'postProof')),
    },
    local: {
      recordDropout: bind(lazy(() => import('../src/review/contribute.ts'), 'recordDropout')),
      recordPosting: bind(lazy(() => import('../src/review/report/post.ts'), 'recordPosting')),
      recordProofPosting: bind(lazy(() => import('../src/review/proof/post-proof.ts'), 'recordProofPosting')),
      recordUnfiled: bind(lazy(() => import('../src/review/report/tickets.ts'), 'recordUnfiled')),
      recordReviewFailure: bind(lazy(() => import('../src/review/report/close.ts'), 'recordReviewFailure')),
    },
  };
}

export type ReviewActivities = ReturnType<typeof createReviewActivities>;
