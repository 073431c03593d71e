import { condition, defineSignal, isCancellation, log, setHandler, sleep, workflowInfo } from '@temporalio/workflow';
import { diagnose } from './diagnose.ts';
import { beganInSequence, diagnoseInSequence } from './in-sequence.ts';
import { IncidentRun } from './incident-run.ts';
import { causeOf, refusal } from './policy.ts';
import { localSteps, settle, steps } from './steps.ts';

/** Sent when a webhook says that something happened to the pull request. */
export const lookSignal = defineSignal('look');

const FIRST_WAIT_MS = 60_000;
const LONGEST_WAIT_MS = 3_600_000;
/** One look serves a whole burst of webhooks. */
const LEAST_WAIT_MS = 3000;
/** About a month of hourly looks. */
const MAX_LOOKS = 750;

/** Follows a pull request until it is merged or closed, taking its feedback back to the doctors. */
export async function follow(request: { incidentId: string }): Promise<void> {
  let nudged = false;
  setHandler(lookSignal, () => {
    nudged = true;
  });
  const incidentId = await localSteps.requireIncident(request).catch(refusal);

  let revisions = 0;
  let wait = FIRST_WAIT_MS;
  for (let look = 0; look < MAX_LOOKS; look++) {
    await sleep(LEAST_WAIT_MS);
    await condition(() => nudged, wait);
    nudged = false;
    wait = Math.min(wait * 2, LONGEST_WAIT_MS);

    const news = await steps.checkPullRequest(incidentId, revisions).catch(carryOn);
    if (!news || news.kind === 'none') continue;
    if (news.kind === 'feedback') {
      revisions++;
      await revise(incidentId, news.pass, news.doctors).catch(carryOn);
      await steps.closeIncident(incidentId);
      wait = FIRST_WAIT_MS;
    } else if (news.kind === 'conflict') {
      await settleConflict(incidentId, news.tip, look).catch(carryOn);
      await steps.closeIncident(incidentId);
      wait = FIRST_WAIT_MS;
    } else {
      // Release 0.1.0 heard of a merge as `ended`, so its histories never come this way.
      if (news.kind === 'merged') await steps.checkMerge(incidentId).catch(carryOn);
      await settle(incidentId);
      if (news.kind !== 'stalled') return;
    }
  }
}

/** A service that is down today may be back at the next look. */
export function carryOn(error: unknown): undefined {
  if (isCancellation(error)) throw error;
  log.warn(causeOf(error));
}

/** One more pass, on the branch. Only a validated and newly proven commit goes on top. */
async function revise(incidentId: string, pass: number, doctors: string[]): Promise<void> {
  const attempt = { incidentId, attempt: `${workflowInfo().runId}-${pass}` };
  const push = async () => {
    await (beganInSequence() ? diagnoseInSequence : diagnose)(new IncidentRun(incidentId, true), pass, doctors);
    return (
      (await steps.planRevision(attempt, pass)) ?? (await steps.commitShipment(attempt)) ?? steps.pushShipment(attempt)
    );
  };
  await steps.reportRevision({ incidentId, pass }, await push().catch(causeOf));
}

/** Pushes what git made of a conflict with the base, if that is proven. If not, the next look finds who else can. */
async function settleConflict(incidentId: string, tip: string, look: number): Promise<void> {
  const attempt = { incidentId, attempt: `${workflowInfo().runId}-merge-${look}` };
  const push = async () =>
    (await steps.planMerge(attempt, tip)) ?? (await steps.commitShipment(attempt)) ?? steps.pushShipment(attempt);
  await steps.reportMerge({ incidentId, tip, by: 'git' }, await push().catch(causeOf));
}
