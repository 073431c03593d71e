import type { ship } from '../../workflows/ship.ts';
import type { ShipRequest } from '../domain/shipping.ts';
import { workflowIds } from '../domain/workflow-ids.ts';
import type { Followed } from './follow.ts';

/** One shipper at a time works on an incident: a second request joins the one that is running. */
export function shipRun(request: ShipRequest): Omit<Followed, 'tick'> {
  const workflowId = workflowIds.ship(request.incidentId);
  return {
    workflowId,
    async start({ client, taskQueue }): Promise<void> {
      const options = { workflowId, taskQueue, staticSummary: 'fix shipper' };
      await client.workflow.start<typeof ship>('ship', {
        ...options,
        args: [request],
        workflowIdConflictPolicy: 'USE_EXISTING',
      });
    },
  };
}
