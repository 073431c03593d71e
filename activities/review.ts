import type { WorkerServices } from '../src/services/services.ts';

export function createReviewActivities(_services: WorkerServices) {
  return {};
}
