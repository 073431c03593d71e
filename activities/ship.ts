import { checkMerge } from '../src/incident/after-merge/check-merge.ts';
import { planMerge, reportMerge } from '../src/incident/shipping/conflicts/merge.ts';
import { commitShipment, openPullRequest, pushShipment, recordShipment } from '../src/incident/shipping/deliver.ts';
import { checkPullRequest, planRevision, reportRevision } from '../src/incident/shipping/follow.ts';
import { planShipment, proveShipment } from '../src/incident/shipping/plan.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { stepBinder } from './step.ts';

export function createShipActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    regular: {
      planShipment: bind(planShipment),
      proveShipment: bind(proveShipment),
      commitShipment: bind(commitShipment),
      pushShipment: bind(pushShipment),
      openPullRequest: bind(openPullRequest),
      recordShipment: bind(recordShipment),
      checkPullRequest: bind(checkPullRequest),
      planRevision: bind(planRevision),
      reportRevision: bind(reportRevision),
      planMerge: bind(planMerge),
      reportMerge: bind(reportMerge),
      checkMerge: bind(checkMerge),
    },
  };
}

export type ShipActivities = ReturnType<typeof createShipActivities>;
