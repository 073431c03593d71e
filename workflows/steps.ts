import { proxyActivities, proxyLocalActivities } from '@temporalio/workflow';
import type { IncidentActivities } from '../activities/incident.ts';
import type { ShipActivities } from '../activities/ship.ts';
import { BOOKKEEPING, causeOf, STEP } from './policy.ts';

/** The steps of an incident's life, as activities and, for those that only touch the store, as local ones. */
export const steps = proxyActivities<IncidentActivities['regular'] & ShipActivities['regular']>(STEP);
export const localSteps = proxyLocalActivities<IncidentActivities['local']>(BOOKKEEPING);

export function closeOutTicket(incidentId: string, run?: string): Promise<void> {
  return steps
    .closeOutTicket({ incidentId, run })
    .catch((error) => localSteps.recordTicketFailure(incidentId, causeOf(error)));
}

/** After news about a finished incident: brings its ticket, its document and its memory up to date. */
export async function settle(incidentId: string, run?: string): Promise<void> {
  await closeOutTicket(incidentId, run);
  await steps.closeIncident(incidentId);
}
