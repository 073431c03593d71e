import type { Toolbox } from '../src/agent/tools/toolbox.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { createAgentActivities } from './agent.ts';
import { createChatActivities } from './chat.ts';
import { createIncidentActivities } from './incident.ts';
import { createReviewActivities } from './review.ts';
import { createReviewFixActivities } from './review-fix.ts';
import { createShipActivities } from './ship.ts';
import { createSweepActivities } from './sweep.ts';

export function createActivities(services: WorkerServices & { toolbox: Toolbox }): object {
  return {
    ...createAgentActivities(services, services.toolbox),
    ...createIncidentActivities(services),
    ...createShipActivities(services),
    ...createChatActivities(services),
    ...createSweepActivities(services),
    ...createReviewActivities(services),
    ...createReviewFixActivities(services),
  };
}
