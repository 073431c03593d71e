import { workflowIds } from '../domain/workflow-ids.ts';
import type { Workflows } from '../services/workflows.ts';

/** Whether a workflow will end the shipment that is on record. One that was terminated leaves the record behind. */
export async function isBeingShipped(workflows: Pick<Workflows, 'status'>, incidentId: string): Promise<boolean> {
  if ((await workflows.status(workflowIds.ship(incidentId))) === 'running') return true;
  return (await workflows.status(workflowIds.approval(incidentId))) === 'running';
}
