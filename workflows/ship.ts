import { CancellationScope, executeChild, patched, startChild, workflowInfo } from '@temporalio/workflow';
import type { DeclineReason, Shipment } from '../src/domain/case-file.ts';
import { type Declined, declined, type ShipAttempt, type ShipRequest } from '../src/domain/shipping.ts';
import { workflowIds } from '../src/domain/workflow-ids.ts';
import { watchCancellation } from './cancellation.ts';
import { DETACHED, unlessStarted } from './children.ts';
import { follow } from './follow.ts';
import { causeOf, refusal } from './policy.ts';
import { localSteps, settle, steps } from './steps.ts';

/** The fix shipper: takes an incident's fix to a pull request, or says why not. */
export async function ship(request: ShipRequest): Promise<Shipment> {
  const { runId, parent } = workflowInfo();
  const incidentId = await CancellationScope.nonCancellable(() => localSteps.requireIncident(request)).catch(refusal);
  const cancellationAnswered = watchCancellation(incidentId, 'ship');
  const attempt = { ...request, incidentId, attempt: runId };
  const ending = await deliver(attempt, cancellationAnswered);
  return CancellationScope.nonCancellable(async () => {
    await cancellationAnswered();
    const { shipment, follower } = await steps.recordShipment(attempt, ending);
    // A parent goes on to close out by itself.
    if (!parent) await settle(incidentId);
    if (follower) {
      const options = { ...DETACHED, workflowId: follower, workflowIdReusePolicy: 'REJECT_DUPLICATE' } as const;
      await startChild(follow, { ...options, args: [{ incidentId }] }).catch(unlessStarted);
    }
    return shipment;
  });
}

/** Each step returns null to let the next one run. */
async function deliver(attempt: ShipAttempt, cancellationAnswered: () => Promise<void>): Promise<Shipment> {
  const unready =
    (await steps.planShipment(attempt).catch(declineAs('worktree-setup'))) ??
    (await steps.proveShipment(attempt).catch(declineAs('worktree-setup'))) ??
    (await steps.commitShipment(attempt).catch(declineAs('worktree-setup')));
  if (unready) return unready;
  if (!patched('push-to-the-end')) return publish(attempt);
  // From here on the gate alone decides: either nothing is pushed, or the branch gets its pull request.
  await cancellationAnswered();
  return CancellationScope.nonCancellable(() => publish(attempt));
}

async function publish(attempt: ShipAttempt): Promise<Shipment> {
  return (
    (await steps.pushShipment(attempt).catch(declineAs('push-failed'))) ??
    (await steps.openPullRequest(attempt).catch(declineAs('pr-create-failed')))
  );
}

function declineAs(reason: DeclineReason): (error: unknown) => Declined {
  return (error) => declined(reason, causeOf(error));
}

/** Runs the shipper as a child. Null if one is at work on the incident already. */
export function runShipper(request: ShipRequest): Promise<Shipment | null> {
  const options = { workflowId: workflowIds.ship(request.incidentId), staticSummary: 'fix shipper' };
  return executeChild(ship, { ...options, args: [request] }).catch(unlessStarted);
}
