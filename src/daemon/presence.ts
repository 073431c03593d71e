import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../config/settings.ts';
import { UsageError } from '../domain/errors.ts';
import { type Lock, tryLock } from '../workspace/lock.ts';

const CLAIM_ATTEMPTS = 10;

function tryDaemonLock({ home }: Settings): Lock | null {
  return tryLock(join(home, 'daemon.lock'));
}

export function daemonIsRunning(settings: Settings): boolean {
  const lock = tryDaemonLock(settings);
  lock?.release();
  return lock === null;
}

/** Makes this process the data folder's one daemon. */
export async function claimDaemon(settings: Settings): Promise<Lock> {
  // `daemonIsRunning` holds the lock for a moment, which must not pass for a daemon.
  for (let attempt = 0; attempt < CLAIM_ATTEMPTS; attempt++) {
    const lock = tryDaemonLock(settings);
    if (lock) return lock;
    await sleep(50);
  }
  throw new UsageError(
    `A daemon already serves ${settings.home}: stop it, add capacity with "warroom worker", or set another WARROOM_HOME.`,
  );
}
