import {
  CancellationScope,
  condition,
  defineSignal,
  getExternalWorkflowHandle,
  setHandler,
} from '@temporalio/workflow';
import { localSteps } from './steps.ts';

const turnSignal = defineSignal('turn');

const FIRST_WAIT_MS = 30_000;
const LONGEST_WAIT_MS = 30 * 60_000;

/** Runs `work` once the limits leave room. Whoever leaves the queue wakes the next; the timer is for a new day. */
export async function inTurn(incidentId: string, work: () => Promise<void>): Promise<void> {
  let woken = false;
  setHandler(turnSignal, () => {
    woken = true;
  });
  try {
    for (
      let wait = FIRST_WAIT_MS;
      !(await localSteps.takeSlot(incidentId));
      wait = Math.min(wait * 2, LONGEST_WAIT_MS)
    ) {
      await condition(() => woken, wait);
      woken = false;
    }
    await work();
  } finally {
    await CancellationScope.nonCancellable(() => leaveQueue(incidentId));
  }
}

export async function leaveQueue(incidentId: string): Promise<void> {
  const next = await localSteps.leaveQueue(incidentId);
  await Promise.allSettled(next.map((workflowId) => getExternalWorkflowHandle(workflowId).signal(turnSignal)));
}
