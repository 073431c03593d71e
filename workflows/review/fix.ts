import { ApplicationFailure, CancellationScope, proxyActivities, proxyLocalActivities } from '@temporalio/workflow';
import type { ReviewFixActivities } from '../../activities/review-fix.ts';
import type { AgentRef } from '../../src/domain/agent-run.ts';
import { FIX_PASSES, type FixEnding, type FixPass } from '../../src/domain/review/fix.ts';
import type { FixRequest } from '../../src/domain/review/request.ts';
import { runAgent } from '../agent.ts';
import { BOOKKEEPING, causeOf, refusal, STEP } from '../policy.ts';

const steps = proxyActivities<ReviewFixActivities['regular']>(STEP);
const localSteps = proxyLocalActivities<ReviewFixActivities['local']>(BOOKKEEPING);

/** Takes some of a review's findings to a commit on the pull request, or to a patch. */
export async function reviewFix(request: FixRequest): Promise<FixEnding> {
  await localSteps.openFix(request).catch(refusal);
  const ending = await mend(request.id).catch(
    (error): FixEnding => ({ outcome: 'unfinished', reason: causeOf(error) }),
  );
  await CancellationScope.nonCancellable(() => steps.closeFix(request.id, ending));
  return ending;
}

async function mend(id: string): Promise<FixEnding> {
  for (let pass = 1; pass <= FIX_PASSES; pass++) {
    const attempt = { id, pass };
    await work(await steps.briefFixer(attempt));
    if (!(await steps.checkFix(attempt))) continue;
    await work(await steps.briefFixValidator(attempt));
    if (await localSteps.isFixAccepted(attempt)) return deliver(attempt);
  }
  return { outcome: 'declined', reason: `All ${FIX_PASSES} attempts were turned back.` };
}

async function work(ref: AgentRef): Promise<void> {
  const { kind, detail } = await runAgent(ref);
  if (kind !== 'submitted') throw ApplicationFailure.nonRetryable(`The ${ref.name} stopped (${kind}): ${detail}`);
}

/** A host that refuses costs the push or the comment, never the fix. */
async function deliver(attempt: FixPass): Promise<FixEnding> {
  const ending = await steps
    .deliverFix(attempt)
    .catch((error): FixEnding => ({ outcome: 'patch', reason: causeOf(error), undelivered: true }));
  return steps
    .commentOnFix(attempt.id, ending)
    .catch((error) => ({ ...ending, reason: `The comment was not posted. ${causeOf(error)}`, undelivered: true }));
}
