import type { Services } from '../src/services/services.ts';
import { createAgentActivities } from './agent.ts';
import { createIncidentActivities } from './incident.ts';
import { createShipActivities } from './ship.ts';

export function createActivities(services: Services): object {
  return {
    ...createAgentActivities(services),
    ...createIncidentActivities(services),
    ...createShipActivities(services),
  };
}
