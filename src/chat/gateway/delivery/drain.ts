import { setTimeout as sleep } from 'node:timers/promises';
import { type Drained, LINGER_MS, type QueueRef, waitAfter } from '../../../domain/chat/delivery.ts';
import type { QueuedMessage } from '../../../domain/chat/resources.ts';
import type { GatewayContext } from '../context.ts';
import { countAttempt } from '../metrics.ts';
import { openQueue, type Queue } from './queues.ts';
import { WebhookSender } from './webhook-sender.ts';

/** After this long a busy queue gives its worker's slot back, so that others get a turn. */
const LONGEST_TURN_MS = 30_000;
/** A wait up to this long is cheaper here than as a timer and another activity. */
const SHORT_WAIT_MS = 2000;
const POLL_MS = 100;

type Context = GatewayContext & { signal: AbortSignal };

async function attempt(
  context: Context,
  ref: QueueRef,
  sender: WebhookSender,
  queue: Queue,
  queued: QueuedMessage,
): Promise<void> {
  const { outbox } = context.store.chat;
  const payload = await queue.payloadOf(queued);
  if (payload === null) return outbox.advance(queued.id, { state: 'muted' });

  const failure = await sender.send(queue.endpoint, queued.id, payload, context.signal);
  countAttempt(ref.kind, failure ? 'failed' : 'delivered');
  if (!failure) {
    queue.delivered?.(queued);
    return outbox.advance(queued.id, { state: 'delivered' });
  }
  const failures = queued.failures + 1;
  const waitMs = waitAfter(failure, failures, context.settings.config.chat.pauseAfter);
  const retryAt = waitMs === null ? null : new Date(Date.now() + waitMs).toISOString();
  await outbox.advance(queued.id, { failures, retryAt, lastError: failure.reason });
  await queue.failed?.(queued, failure.reason);
  if (waitMs === null) await queue.giveUp(queued, failure.reason);
}

/**
 * Sends a queue's messages, oldest first and one at a time. One is marked only after the receiver has taken it, so a
 * kill can repeat the one that was in flight, and can lose or reorder none.
 */
export async function drainQueue(context: Context, ref: QueueRef): Promise<Drained> {
  const { store, settings, signal } = context;
  const sender = new WebhookSender(settings);
  const startedAt = Date.now();
  try {
    for (let busyAt = startedAt; Date.now() - startedAt < LONGEST_TURN_MS; ) {
      const [queued] = await store.chat.outbox.pending(ref.id, 1);
      const queue = queued ? await openQueue(context, ref) : null;
      if (queued ? !queue : Date.now() - busyAt > LINGER_MS) return { kind: 'idle' };

      const waitMs = queued?.retryAt ? Date.parse(queued.retryAt) - Date.now() : 0;
      if (waitMs > SHORT_WAIT_MS) return { kind: 'backing-off', waitMs };
      if (queued && queue && waitMs <= 0) {
        await attempt(context, ref, sender, queue, queued);
        busyAt = Date.now();
      }
      // SQLite answers without yielding, so even a run of muted messages must let the process breathe.
      await sleep(queued ? Math.max(waitMs, 0) : POLL_MS, undefined, { signal });
    }
    return { kind: 'more' };
  } finally {
    await sender.close();
  }
}
