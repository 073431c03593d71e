import { setTimeout as sleep } from 'node:timers/promises';
import type { Store } from './store.ts';

const POLL_MS = 1000;

/** Returns once the database answers, however long that takes. */
export async function awaitStore(store: Pick<Store, 'ping'>, signal: AbortSignal): Promise<void> {
  for (; ; await sleep(POLL_MS, undefined, { signal })) {
    try {
      return await store.ping();
    } catch {
      // It is still down.
    }
  }
}
