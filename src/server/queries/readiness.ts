import { setTimeout as sleep } from 'node:timers/promises';
import type { Backend } from '../backend.ts';
import { askTemporalBriefly } from './temporal.ts';

const STORE_MS = 2000;

/** Whether the store and Temporal each answer, now. */
export async function probeParts(backend: Backend): Promise<{ store: boolean; temporal: boolean }> {
  const [store, temporal] = await Promise.all([
    Promise.race([
      backend.services.store.ping().then(
        () => true,
        () => false,
      ),
      sleep(STORE_MS, false, { ref: false }),
    ]),
    askTemporalBriefly(backend, ({ client }) =>
      client.workflowService.describeNamespace({ namespace: client.options.namespace }),
    ),
  ]);
  return { store, temporal: temporal !== null };
}
