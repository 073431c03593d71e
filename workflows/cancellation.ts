import { CancellationScope, getExternalWorkflowHandle, log, patched } from '@temporalio/workflow';
import { workflowIds } from '../src/domain/workflow-ids.ts';
import { causeOf } from './policy.ts';
import { localSteps } from './steps.ts';

/** Saves the shipper's remaining work. It is the recorded stop that keeps it from pushing. */
export async function interruptShipper(incidentId: string): Promise<void> {
  await getExternalWorkflowHandle(workflowIds.ship(incidentId))
    .cancel()
    .catch(() => {});
}

/**
 * Takes a cancellation of this workflow, such as one from the Temporal UI, to the gate, which accepts or refuses it.
 * The function that it returns waits until the gate has answered, if there has been one.
 */
export function watchCancellation(incidentId: string, from: 'incident' | 'ship-again' | 'ship'): () => Promise<void> {
  const scope = CancellationScope.current();
  const answered = scope.cancelRequested.catch(() =>
    CancellationScope.nonCancellable(async () => {
      if (!patched('cancel-at-the-gate')) return;
      const counts = await localSteps.recordCancellation(incidentId, from !== 'incident');
      if (counts && from !== 'ship') await interruptShipper(incidentId);
    }).catch((error) => log.warn(causeOf(error))),
  );
  return async () => {
    if (scope.consideredCancelled) await answered;
  };
}
