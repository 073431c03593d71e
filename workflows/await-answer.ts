import {
  CancellationScope,
  condition,
  continueAsNew,
  isCancellation,
  log,
  setHandler,
  sleep,
  startChild,
  workflowInfo,
} from '@temporalio/workflow';
import type { WaitEnding } from '../src/domain/reporter-question.ts';
import { workflowIds } from '../src/domain/workflow-ids.ts';
import { DETACHED, unlessStarted } from './children.ts';
import { carryOn, lookSignal } from './follow.ts';
import { causeOf, refusal } from './policy.ts';
import { localSteps, steps } from './steps.ts';

const FIRST_WAIT_MS = 60_000;
const LONGEST_WAIT_MS = 15 * 60_000;
/** One look serves a whole burst of comments. */
const LEAST_WAIT_MS = 3000;

interface Wait {
  incidentId: string;
  /** ISO 8601. Without one, the ticket is read once. */
  deadline?: string;
}

/** Returns the deadline of the answer, if one is awaited. A tracker that is down fails no incident. */
export function askReporter(incidentId: string): Promise<string | null> {
  return steps
    .askReporter(incidentId)
    .catch((error) => localSteps.recordTicketFailure(incidentId, causeOf(error)).then(() => null));
}

/** The wait outlives its incident, so it holds no place in the queue and keeps no command from ending. */
export async function startWaiting(wait: Wait): Promise<void> {
  const options = {
    ...DETACHED,
    workflowId: workflowIds.answer(wait.incidentId),
    staticSummary: 'awaits the reporter',
  };
  await startChild(awaitAnswer, { ...options, args: [wait] }).catch(unlessStarted);
}

/** Waits for the reporter's answer until a deadline. An answer starts the next incident, which reads it. */
export async function awaitAnswer(request: Wait): Promise<WaitEnding> {
  const incidentId = await localSteps.requireIncident(request).catch(refusal);
  const ending = await watchTicket({ ...request, incidentId }).catch((error): WaitEnding => {
    if (!isCancellation(error)) throw error;
    return { outcome: 'cancelled' };
  });
  await CancellationScope.nonCancellable(() =>
    steps.endWait(incidentId, ending).catch((error) => log.warn(causeOf(error))),
  );
  return ending;
}

async function watchTicket({ incidentId, deadline }: Wait): Promise<WaitEnding> {
  let nudged = false;
  setHandler(lookSignal, () => {
    nudged = true;
  });
  const timeLeft = (): number => Date.parse(deadline ?? '') - Date.now() || 0;
  for (let wait = FIRST_WAIT_MS; ; wait = Math.min(wait * 2, LONGEST_WAIT_MS)) {
    nudged = false;
    // An answer that came while warroom was down still counts, so the last look is after the deadline.
    const isLast = timeLeft() <= 0;
    const look = await steps.lookForAnswer(incidentId).catch(carryOn);
    if (look?.next) {
      const { workflowId, request } = look.next;
      const options = { ...DETACHED, workflowId, workflowIdReusePolicy: 'REJECT_DUPLICATE' } as const;
      // By name, since that workflow imports this one.
      await startChild('incident', { ...options, args: [request] }).catch(unlessStarted);
    }
    if (look?.ending) return look.ending;
    if (isLast) return { outcome: look ? 'expired' : 'unreadable' };
    if (workflowInfo().continueAsNewSuggested) await continueAsNew<typeof awaitAnswer>({ incidentId, deadline });

    const rested = sleep(Math.max(1, Math.min(LEAST_WAIT_MS, timeLeft())));
    await Promise.all([rested, condition(() => nudged, Math.max(1, Math.min(wait, timeLeft())))]);
  }
}
