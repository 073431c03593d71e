import {
  CancellationScope,
  getExternalWorkflowHandle,
  isCancellation,
  log,
  patched,
  setCurrentDetails,
  setHandler,
  uuid4,
  workflowInfo,
} from '@temporalio/workflow';
import type { Participant } from '../../src/domain/review/finding.ts';
import type { Question, ReviewRequest } from '../../src/domain/review/request.ts';
import type { OpenedReview, ReviewResult, Workload } from '../../src/domain/review/review.ts';
import { VALIDATOR } from '../../src/domain/review/verdict.ts';
import { runAgent } from '../agent.ts';
import { allOf } from '../all-of.ts';
import { awaitDaemon } from '../await-daemon.ts';
import { statusQuery } from '../incident.ts';
import { causeOf, refusal, STEP } from '../policy.ts';
import { runAgents, runPanels, severalAtOnce } from './fan-out.ts';
import { localSteps, orElse, steps } from './steps.ts';

type Enter = (phase: string) => void;

/** Any target goes in; findings that were validated, a verdict and a report come out. */
export async function review(request?: ReviewRequest): Promise<ReviewResult> {
  setHandler(statusQuery, () => ({ id: null, phase: 'opening' }));
  if (request?.scheduled === true) await awaitDaemon();
  // Whatever happens from here on, even a cancellation, a review that was opened ends in a report.
  const opened = await CancellationScope.nonCancellable(() => open(request));
  const { id } = opened;
  const enter: Enter = (phase) => {
    setHandler(statusQuery, () => ({ id, phase }));
    setCurrentDetails(`Review ${id}: ${phase}`);
  };
  const close = (): Promise<ReviewResult> =>
    CancellationScope.nonCancellable(() => steps.closeReview(id)).catch(refusal);

  try {
    await work(opened, enter);
  } catch (error) {
    await CancellationScope.nonCancellable(() =>
      localSteps.recordReviewFailure(id, causeOf(error), isCancellation(error)),
    );
    await close();
    enter('stopped');
    // Only a workflow that did not complete may be started again under its id, as when that head is pushed once more.
    throw error;
  }
  const result = await close();
  enter('finished');
  return result;
}

async function open(request?: ReviewRequest): Promise<OpenedReview> {
  const run = { id: uuid4().slice(0, 8), workflowId: workflowInfo().workflowId };
  try {
    return await steps.openReview(request, run);
  } catch (error) {
    if (request?.scheduled === true) await steps.reportMissedDay(run.id, String(request.project), causeOf(error));
    return refusal(error);
  }
}

async function work({ id, daily, post, supersedes }: OpenedReview, enter: Enter): Promise<void> {
  enter('collecting');
  // One that has just ended by itself cannot be cancelled, which is as good.
  await Promise.allSettled(supersedes.map((workflowId) => getExternalWorkflowHandle(workflowId).cancel()));
  const workload = await steps.prepareReview(id);
  enter('reviewing');
  if (patched('validate-beside-checks')) {
    await reviewBesideChecks(id, workload, enter);
  } else {
    await fanOut(id, workload);
    enter('validating');
    await validate(id, 1);
  }
  enter('reporting');
  await steps.concludeReview(id);
  if (post) {
    await steps
      .postToPull(id)
      .catch(orElse((reason) => localSteps.recordPosting(id, { outcome: 'undelivered', reason })));
  }
  if (daily) await steps.fileReviewTickets(id).catch(orElse((cause) => localSteps.recordUnfiled(id, cause)));
}

function asDropout(id: string, name: string, kind: Participant['kind']): (error: unknown) => Promise<void> {
  return orElse((reason) => localSteps.recordDropout(id, { name, kind, reason }));
}

/** The proof comes first, so that the checks need not repeat what it ran. */
async function runChecks(id: string, proof: boolean | undefined): Promise<void> {
  if (proof && patched('prove-in-review')) await steps.proveReviewedChange(id).catch(asDropout(id, 'proof', 'check'));
  await steps.runProjectChecks(id).catch(asDropout(id, 'project checks', 'check'));
}

async function fanOut(id: string, { reviewers, checks, proof, secondOpinions }: Workload): Promise<void> {
  await allOf([
    ...(reviewers
      ? [
          steps
            .briefReviewers(id)
            .then(runPanels)
            .catch(asDropout(id, 'reviewers', 'reviewer')),
        ]
      : []),
    ...(checks ? [runChecks(id, proof)] : []),
    ...secondOpinions.map((name) => steps.hearSecondOpinion(id, name).catch(asDropout(id, name, 'second-opinion'))),
  ]);
}

/** Nothing that reviewers, reproductions or validators do waits for the project's checks, which are often the slowest. */
async function reviewBesideChecks(id: string, workload: Workload, enter: Enter): Promise<void> {
  const checking = workload.checks ? runChecks(id, workload.proof) : Promise.resolve();
  const reviewing = async (): Promise<void> => {
    if (workload.checksFirst) await checking;
    await fanOut(id, { ...workload, checks: false });
    enter('validating');
    await validate(id);
  };
  await allOf([checking, reviewing()]);
}

async function validate(id: string, trialsAtOnce?: number): Promise<void> {
  const { candidates, trials } = await steps.siftFindings(id);
  // A reproduction that cannot be run only leaves its finding unproven.
  await severalAtOnce(trials, (number) => steps.tryReproduction(id, number).catch(orElse(log.warn)), trialsAtOnce);
  if (candidates > 0)
    await steps
      .briefReviewValidators(id)
      .then(runAgents)
      .catch(asDropout(id, VALIDATOR, 'validator'));
}

/** Asks a reviewer about a finished review. The answer goes to the store, and to the review's folder. */
export async function reviewQuestion(question: Question): Promise<void> {
  const reviewer = await steps.briefRespondent(question).catch(refusal);
  const ending = await runAgent(reviewer);
  const once = { retry: { ...STEP.retry, nonRetryableErrorTypes: ['UnavailableError'] } };
  await steps.keepAnswer.executeWithOptions(once, [question, reviewer.name, ending]).catch(refusal);
}
