import { setTimeout as sleep } from 'node:timers/promises';
import { LEDGER } from '../domain/sweep-records.ts';
import type { Services, StepContext } from '../services/services.ts';

const POLL_MS = 500;

export function recordDaemon({ store }: Pick<Services, 'store'>): Promise<void> {
  return store.records.put(LEDGER, 'sweep-daemon', { pid: process.pid });
}

async function daemonIsUp({ store }: Services): Promise<boolean> {
  const daemon = await store.records.get(LEDGER, 'sweep-daemon');
  try {
    return daemon !== undefined && process.kill(daemon.pid, 0);
  } catch {
    return false;
  }
}

/**
 * Any one-shot command wakes the built-in server, which then fires the tick that was missed. That command would claim
 * a ticket and exit halfway through, so the tick waits for the daemon. On an outside server any worker will do.
 */
export async function awaitDaemon(context: StepContext): Promise<void> {
  if (context.settings.env.TEMPORAL_ADDRESS) return;
  while (!(await daemonIsUp(context))) await sleep(POLL_MS, undefined, { signal: context.signal });
}
