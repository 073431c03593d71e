import type { Tools } from '../src/agent/tools/lazy-toolbox.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { createAgentActivities } from './agent.ts';
import { createChatActivities } from './chat.ts';
import { createEvalActivities } from './eval.ts';
import { createIncidentActivities } from './incident.ts';
import { createReviewActivities } from './review.ts';
import { createReviewFixActivities } from './review-fix.ts';
import { createShipActivities } from './ship.ts';
import { createSweepActivities } from './sweep.ts';

type ActivityGroup = { regular: object; local?: object };

/**
 * Each group lists its activities as `regular` or `local`, which is how workflows must call them. Temporal registers
 * both alike, but a history records which it was, so an activity that is released cannot change sides.
 */
export function createActivityGroups(services: WorkerServices & { toolbox: Tools }): ActivityGroup[] {
  return [
    createAgentActivities(services, services.toolbox),
    createIncidentActivities(services),
    createShipActivities(services),
    createChatActivities(services),
    createSweepActivities(services),
    createReviewActivities(services),
    createReviewFixActivities(services),
    createEvalActivities(services),
  ];
}

export function createActivities(services: WorkerServices & { toolbox: Tools }): object {
  return Object.assign({}, ...createActivityGroups(services).flatMap(({ regular, local }) => [regular, local]));
}
