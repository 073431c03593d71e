import type { WorkerServices } from '../src/services/services.ts';

export function createSweepActivities(_services: WorkerServices) {
  return {};
}
