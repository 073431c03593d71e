import { setTimeout as sleep } from 'node:timers/promises';
import type { IntakeContext } from '../context.ts';

const POLL_MS = 500;

/**
 * Any one-shot command wakes the built-in server, which then fires the tick that was missed. That command would claim
 * a ticket and exit halfway through, so the tick waits for the daemon. On an outside server any worker will do.
 */
export async function awaitDaemon(context: IntakeContext): Promise<void> {
  if (context.settings.env.TEMPORAL_ADDRESS) return;
  while (!context.daemonIsRunning()) await sleep(POLL_MS, undefined, { signal: context.signal });
}
