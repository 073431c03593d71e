import {
  allHandlersFinished,
  CancellationScope,
  condition,
  defineQuery,
  defineSignal,
  isCancellation,
  log,
  setHandler,
  startChild,
  uuid4,
  workflowInfo,
} from '@temporalio/workflow';
import type { IncidentResult, OpenedIncident } from '../src/domain/case-file.ts';
import type { IncidentRequest } from '../src/domain/request.ts';
import { workflowIds } from '../src/domain/workflow-ids.ts';
import { approval } from './approval.ts';
import { askReporter, startWaiting } from './await-answer.ts';
import { watchCancellation } from './cancellation.ts';
import { DETACHED, unlessStarted } from './children.ts';
import { beganInSequence, investigateInSequence } from './in-sequence.ts';
import { IncidentRun } from './incident-run.ts';
import { investigate } from './investigate.ts';
import { causeOf, refusal, STEP } from './policy.ts';
import { inTurn, leaveQueue } from './queue.ts';
import { runShipper } from './ship.ts';
import { closeOutTicket, localSteps, settle, steps } from './steps.ts';

export const statusQuery = defineQuery<{ id: string | null; phase: string }>('status');
export const noteSignal = defineSignal<[unknown]>('note');

/** A complaint goes in; a document, a pull request if the fix is sound, and a report come out. */
export async function incident(request: IncidentRequest): Promise<IncidentResult> {
  setHandler(statusQuery, () => ({ id: null, phase: 'opening' }));
  const run = { id: uuid4().slice(0, 8), workflowId: workflowInfo().workflowId };
  // Whatever happens from here on, even a cancellation, an incident that was opened ends in a document.
  const opened = await CancellationScope.nonCancellable(() => steps.openIncident(request, run)).catch(refusal);
  if (opened.admission === 'opened') await work(opened);
  if (opened.admission === 'ship-again') await shipAgain(opened.id, run.id);
  return CancellationScope.nonCancellable(() => localSteps.resultOf(opened.id, opened.admission));
}

async function work({ id, tracked, hasModel, maxRetries, ships, fromTests, mayAsk }: OpenedIncident): Promise<void> {
  const incident = new IncidentRun(id, hasModel, ships);
  setHandler(statusQuery, () => ({ id, phase: incident.phase }));
  setHandler(noteSignal, (note) => localSteps.recordNote(id, note, uuid4()).catch((error) => log.warn(causeOf(error))));

  let stopped = false;
  try {
    if (tracked) await claimTicket(id);
    incident.enter('queued');
    await inTurn(id, async () => {
      if (fromTests) {
        incident.enter('running the tests');
        if (!(await steps.findFailingTests(id))) return;
      }
      await (beganInSequence() ? investigateInSequence : investigate)(incident, maxRetries);
    });
  } catch (error) {
    const failure = { cause: causeOf(error), cancelled: isCancellation(error) };
    stopped = failure.cancelled;
    await CancellationScope.nonCancellable(() => localSteps.recordFailure(id, failure));
  }
  const cancellationAnswered = stopped ? undefined : watchCancellation(id, 'incident');
  await CancellationScope.nonCancellable(async () => {
    await cancellationAnswered?.();
    await conclude(incident, tracked, mayAsk);
    await cancellationAnswered?.();
    await condition(allHandlersFinished);
  });
}

/** The claim only tells people; a tracker that is down must not hold up the investigation. */
async function claimTicket(id: string): Promise<void> {
  try {
    await steps.claimTicket.executeWithOptions({ retry: { ...STEP.retry, maximumAttempts: 3 } }, [id]);
  } catch (error) {
    if (isCancellation(error)) throw error;
    await localSteps.recordTicketFailure(id, causeOf(error));
  }
}

async function conclude(incident: IncidentRun, tracked: boolean, mayAsk = false): Promise<void> {
  const { id } = incident;
  const shipping = await localSteps.decideShipping(id);
  if (shipping.route === 'ship') {
    incident.enter('shipping');
    await steps.publishDocument(id);
    await runShipper({ incidentId: id });
  }
  incident.enter('reporting');
  const deadline = mayAsk && shipping.route === 'skip' ? await askReporter(id) : null;
  if (tracked) await closeOutTicket(id);
  await steps.postReport(id).catch((error) => localSteps.recordUndelivered(id, causeOf(error)));
  await steps.closeIncident(id);
  if (shipping.route === 'approval') {
    const options = { ...DETACHED, workflowId: workflowIds.approval(id), staticSummary: 'awaits a person' };
    await startChild(approval, { ...options, args: [{ incidentId: id, hours: shipping.hours }] }).catch(unlessStarted);
  }
  if (deadline) await startWaiting({ incidentId: id, deadline });
  incident.enter('finished');
}

/** The ticket was labelled again, and last time only the push or the pull request had failed. */
async function shipAgain(incidentId: string, run: string): Promise<void> {
  const cancellationAnswered = watchCancellation(incidentId, 'ship-again');
  await CancellationScope.nonCancellable(async () => {
    await cancellationAnswered();
    if (await runShipper({ incidentId })) await settle(incidentId, `${incidentId}-${run}`);
  });
}

/** Gives an incident its ending after its own workflow was terminated, or failed, before it could. */
export async function windUp({ incidentId }: { incidentId: string }): Promise<void> {
  await localSteps.recordFailure(incidentId, { cause: 'Its workflow was ended from outside.', cancelled: true });
  await leaveQueue(incidentId);
  await settle(incidentId);
}
