import {
  condition,
  continueAsNew,
  defineSignal,
  proxyActivities,
  setHandler,
  workflowInfo,
} from '@temporalio/workflow';
import type { ChatActivities } from '../../activities/chat.ts';
import type { QueueRef } from '../../src/domain/chat/delivery.ts';
import { STEP } from '../policy.ts';

const LONGEST_HISTORY = 500;

export const wakeSignal = defineSignal('wake');

// A receiver's failures are counted in the store. Those here are our own, and never a reason to stop delivering.
const { drainQueue } = proxyActivities<ChatActivities['regular']>({
  ...STEP,
  retry: { maximumInterval: '30 seconds' },
});

/** Sends one queue's webhooks until it is empty or paused. There is one for each queue, which is what keeps the order. */
export async function chatDelivery(queue: QueueRef): Promise<void> {
  let woken = false;
  setHandler(wakeSignal, () => {
    woken = true;
  });
  while (workflowInfo().historyLength < LONGEST_HISTORY) {
    woken = false;
    const drained = await drainQueue(queue);
    if (drained.kind === 'backing-off') await condition(() => woken, drained.waitMs);
    if (drained.kind === 'idle' && !woken) return;
  }
  await continueAsNew<typeof chatDelivery>(queue);
}
