import { setTimeout as sleep } from 'node:timers/promises';
import { noticeReopenedTickets } from '../incident/after-merge/relapse.ts';
import type { Services } from '../services/services.ts';
import type { Files } from '../store/shared/files.ts';
import { SharedFiles } from '../store/shared/shared-files.ts';
import type { BackgroundTask } from './background-tasks.ts';
import { RepeatingTask } from './repeating-task.ts';
import { expireCaches } from './retention/caches.ts';
import { expireTranscripts } from './retention/transcripts.ts';
import { removeOrphanWorkspaces } from './retention/workspaces.ts';

const SHARE_EVERY_MS = 2000;
const TIDY_EVERY_MS = 60_000;
const TICKETS_EVERY_MS = 3_600_000;
const EXPIRE_EVERY_MS = 6 * 3_600_000;
/** However large the wiki grows, looking through it takes only a small share of the time. */
const REST_FOR_WORK = 20;
const LONGEST_REST_MS = 10_000;

function every({ log }: Services, ms: number, round: BackgroundTask): BackgroundTask {
  return (stop) => new RepeatingTask(ms, () => round(stop)).run(log, stop);
}

async function share(files: Files, folders: string[], stop: AbortSignal): Promise<void> {
  const began = Date.now();
  for (const folder of folders) {
    await files.refresh(folder);
    await files.publish(folder);
  }
  const restMs = Math.min((Date.now() - began) * REST_FOR_WORK, LONGEST_REST_MS);
  await sleep(restMs, undefined, { signal: stop }).catch(() => {});
}

/** What every machine does for its own disk. */
export function workerTasks(services: Services): BackgroundTask[] {
  return [
    every(services, TIDY_EVERY_MS, () => removeOrphanWorkspaces(services.settings)),
    every(services, EXPIRE_EVERY_MS, () => expireCaches(services.settings)),
  ];
}

/** Those, and what is done once for all machines. */
export async function daemonTasks(services: Services): Promise<BackgroundTask[]> {
  const { files } = services;
  const repeating = [
    ...workerTasks(services),
    every(services, EXPIRE_EVERY_MS, (stop) => expireTranscripts(services, stop)),
    every(services, TICKETS_EVERY_MS, () => noticeReopenedTickets(services)),
  ];
  if (!(files instanceof SharedFiles)) return repeating;
  const folders = await files.serve();
  return [...repeating, every(services, SHARE_EVERY_MS, (stop) => share(files, folders, stop))];
}
