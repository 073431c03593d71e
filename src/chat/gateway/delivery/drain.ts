import { setTimeout as sleep } from 'node:timers/promises';
import { type Drained, LINGER_MS, type QueueRef, waitAfter } from '../../../domain/chat/delivery.ts';
import type { Parcel } from '../../../domain/chat/resources.ts';
import type { GatewayContext } from '../context.ts';
import { countAttempt } from '../metrics.ts';
import { Courier } from './courier.ts';
import { openQueue, type Queue } from './queues.ts';

/** After this long a busy queue gives its worker's slot back, so that others get a turn. */
const SPELL_MS = 30_000;
/** A wait up to this long is cheaper here than as a timer and another activity. */
const SHORT_WAIT_MS = 2000;
const POLL_MS = 100;

type Context = GatewayContext & { signal: AbortSignal };

async function attempt(context: Context, ref: QueueRef, courier: Courier, queue: Queue, parcel: Parcel): Promise<void> {
  const { parcels } = context.store.chat;
  const payload = await queue.payloadOf(parcel);
  if (payload === null) return parcels.advance(parcel.id, { state: 'muted' });

  const failure = await courier.send(queue.endpoint, parcel.id, payload, context.signal);
  countAttempt(ref.kind, failure ? 'failed' : 'delivered');
  if (!failure) {
    queue.delivered(parcel);
    return parcels.advance(parcel.id, { state: 'delivered' });
  }
  const failures = parcel.failures + 1;
  const waitMs = waitAfter(failure, failures, context.settings.config.chat.pauseAfter);
  const retryAt = waitMs === null ? null : new Date(Date.now() + waitMs).toISOString();
  await parcels.advance(parcel.id, { failures, retryAt, lastError: failure.reason });
  await queue.failed(parcel, failure.reason);
  if (waitMs === null) await queue.giveUp(parcel, failure.reason);
}

/**
 * Sends a queue's parcels, oldest first and one at a time. One is marked only after the receiver has taken it, so a
 * kill can repeat the one that was in flight, and can lose or reorder none.
 */
export async function drainQueue(context: Context, ref: QueueRef): Promise<Drained> {
  const { store, settings, signal } = context;
  const courier = new Courier(settings);
  const startedAt = Date.now();
  try {
    for (let busyAt = startedAt; Date.now() - startedAt < SPELL_MS; ) {
      const [parcel] = await store.chat.parcels.pending(ref.id, 1);
      const queue = parcel ? await openQueue(context, ref) : null;
      if (parcel ? !queue : Date.now() - busyAt > LINGER_MS) return { kind: 'idle' };

      const waitMs = parcel?.retryAt ? Date.parse(parcel.retryAt) - Date.now() : 0;
      if (waitMs > SHORT_WAIT_MS) return { kind: 'backing-off', waitMs };
      if (parcel && queue && waitMs <= 0) {
        await attempt(context, ref, courier, queue, parcel);
        busyAt = Date.now();
      }
      // SQLite answers without yielding, so even a run of muted messages must let the process breathe.
      await sleep(parcel ? Math.max(waitMs, 0) : POLL_MS, undefined, { signal });
    }
    return { kind: 'more' };
  } finally {
    await courier.close();
  }
}
