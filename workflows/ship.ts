import { CancellationScope, proxyActivities, workflowInfo } from '@temporalio/workflow';
import type { ShipActivities } from '../activities/ship.ts';
import type { DeclineReason, Shipment } from '../src/domain/case-file.ts';
import { type Declined, declined, type ShipAttempt, type ShipRequest } from '../src/domain/shipping.ts';
import { causeOf, STEP } from './policy.ts';

const steps = proxyActivities<ShipActivities>(STEP);

/** The fix shipper: takes an incident's fix to a pull request, or says why not. */
export async function ship(request: ShipRequest): Promise<Shipment> {
  const attempt = { ...request, attempt: workflowInfo().runId };
  const shipment = await deliver(attempt);
  return CancellationScope.nonCancellable(() => steps.recordShipment(attempt, shipment));
}

/** Each step returns null to let the next one run. */
async function deliver(attempt: ShipAttempt): Promise<Shipment> {
  return (
    (await steps.planShipment(attempt).catch(declineAs('worktree-setup'))) ??
    (await steps.proveShipment(attempt).catch(declineAs('worktree-setup'))) ??
    (await steps.commitShipment(attempt).catch(declineAs('worktree-setup'))) ??
    (await steps.pushShipment(attempt).catch(declineAs('push-failed'))) ??
    (await steps.openPullRequest(attempt).catch(declineAs('pr-create-failed')))
  );
}

function declineAs(reason: DeclineReason): (error: unknown) => Declined {
  return (error) => declined(reason, causeOf(error));
}
