import { commitShipment, openPullRequest, pushShipment, recordShipment } from '../src/incidents/deliver-shipment.ts';
import { planShipment, proveShipment } from '../src/incidents/plan-shipment.ts';
import type { WorkerServices } from '../src/services/services.ts';
import { stepBinder } from './step.ts';

export function createShipActivities(services: WorkerServices) {
  const bind = stepBinder(services);
  return {
    planShipment: bind(planShipment),
    proveShipment: bind(proveShipment),
    commitShipment: bind(commitShipment),
    pushShipment: bind(pushShipment),
    openPullRequest: bind(openPullRequest),
    recordShipment: bind(recordShipment),
  };
}

export type ShipActivities = ReturnType<typeof createShipActivities>;
