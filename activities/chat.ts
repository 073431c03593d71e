import type { WorkerServices } from '../src/services/services.ts';

export function createChatActivities(_services: WorkerServices) {
  return {};
}
