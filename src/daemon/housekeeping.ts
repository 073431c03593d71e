import { setTimeout as sleep } from 'node:timers/promises';
import type { Services } from '../services/services.ts';
import type { Files } from '../store/shared/files.ts';
import { SharedFiles } from '../store/shared/shared-files.ts';
import { Chore } from './chore.ts';
import type { Duty } from './duties.ts';
import { expireCaches } from './retention/caches.ts';
import { expireTranscripts } from './retention/transcripts.ts';
import { removeOrphanWorkspaces } from './retention/workspaces.ts';

const SHARE_EVERY_MS = 2000;
const TIDY_EVERY_MS = 60_000;
const EXPIRE_EVERY_MS = 6 * 3_600_000;
/** However large the wiki grows, looking through it takes only a small share of the time. */
const REST_FOR_WORK = 20;
const LONGEST_REST_MS = 10_000;

function every({ log }: Services, ms: number, round: Duty): Duty {
  return (stop) => new Chore(ms, () => round(stop)).run(log, stop);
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
export function workerChores(services: Services): Duty[] {
  return [
    every(services, TIDY_EVERY_MS, () => removeOrphanWorkspaces(services.settings)),
    every(services, EXPIRE_EVERY_MS, () => expireCaches(services.settings)),
  ];
}

/** Those, and what is done once for all machines. */
export async function daemonChores(services: Services): Promise<Duty[]> {
  const { files } = services;
  const chores = [
    ...workerChores(services),
    every(services, EXPIRE_EVERY_MS, (stop) => expireTranscripts(services, stop)),
  ];
  if (!(files instanceof SharedFiles)) return chores;
  const folders = await files.serve();
  return [...chores, every(services, SHARE_EVERY_MS, (stop) => share(files, folders, stop))];
}
