import { setTimeout as sleep } from 'node:timers/promises';
import type { Action } from '../../domain/delivery.ts';
import { messageOf, RetryLaterError, UnavailableError, UsageError } from '../../domain/errors.ts';
import type { Services } from '../../services/services.ts';
import type { StoredDelivery } from '../../store/deliveries.ts';
import { BurstDetector } from './burst-detector.ts';

export interface DeliveryHandler {
  /** The one kind of action that can be done for now, or undefined if all can. */
  limitedTo(): Action['kind'] | undefined;
  /** Says what came of it. It may be called again for a delivery, after a failure or a kill. */
  perform(delivery: StoredDelivery): Promise<string>;
}

const CONCURRENCY = 8;
const POLL_MS = 500;
/** How long a killed daemon's rows wait for the next one. */
const LEASE_MS = 15_000;
const STOP_MS = 3000;
const LONGEST_WAIT_MS = 30_000;
const TRIES_OF_A_BUG = 5;
const RETRY_FAILED_MS = 7 * 86_400_000;

/** The wait before the next try, or null to give up. An outage is waited out, however long it lasts. */
export function retryDelay(error: unknown, failures: number): number | null {
  const isOutage = error instanceof UnavailableError;
  if (error instanceof UsageError || (!isOutage && failures >= TRIES_OF_A_BUG)) return null;
  const backoff = Math.min(250 * 2 ** failures, LONGEST_WAIT_MS);
  return Math.max(backoff, error instanceof RetryLaterError ? error.retryAfterMs : 0);
}

/** Drains the outbox. A row that fails holds up only the later rows of its own lane. */
export class Dispatcher {
  private readonly working = new Map<string, Promise<void>>();
  private readonly burst = new BurstDetector();
  private endWait: () => void = () => {};
  private renewedAt = Date.now();

  constructor(
    private readonly services: Pick<Services, 'store' | 'log' | 'redact'>,
    private readonly handler: DeliveryHandler,
  ) {}

  /** Something has arrived: looks for work now rather than at the next poll. */
  wake(): void {
    this.burst.arrive(performance.now());
    this.endWait();
  }

  async run(signal: AbortSignal): Promise<void> {
    // A restart is how a wrong token or a missing project gets mended.
    await this.services.store.deliveries.retryFailed(RETRY_FAILED_MS);
    while (!signal.aborted) {
      const woken = new Promise<void>((resolve) => {
        this.endWait = resolve;
      });
      const poll = setTimeout(this.endWait, POLL_MS);
      await this.takeWork().catch((err: unknown) => this.services.log.error({ err }, 'The outbox could not be read.'));
      await woken;
      clearTimeout(poll);
      // SQLite answers without yielding, so a full outbox would otherwise keep requests waiting until it was empty.
      await sleep(1);
    }
    await Promise.race([Promise.all(this.working.values()), sleep(STOP_MS, undefined, { ref: false })]);
  }

  private async takeWork(): Promise<void> {
    const { deliveries } = this.services.store;
    if (Date.now() - this.renewedAt > LEASE_MS / 3) {
      this.renewedAt = Date.now();
      for (const key of this.working.keys()) await deliveries.hold(key, LEASE_MS);
    }
    // Runs share this thread with the answers, and only the senders have a deadline.
    if (this.burst.isOn(performance.now())) return;
    const room = CONCURRENCY - this.working.size;
    for (const delivery of await deliveries.claim(room, LEASE_MS, this.handler.limitedTo())) {
      const { key } = delivery;
      if (this.working.has(key)) continue;
      const work = this.attempt(delivery)
        .catch((err: unknown) => this.services.log.error({ err, key }, 'The outbox could not be written.'))
        .finally(() => {
          this.working.delete(key);
          this.endWait();
        });
      this.working.set(key, work);
    }
  }

  private async attempt(delivery: StoredDelivery): Promise<void> {
    const { store, log, redact } = this.services;
    const { key, attempts } = delivery;
    try {
      const result = await this.handler.perform(delivery);
      await store.deliveries.settle(key, 'done', result);
      log.info({ key }, result);
    } catch (error) {
      const reason = redact(messageOf(error));
      const delay = retryDelay(error, attempts + 1);
      if (delay === null) {
        log.error({ key }, `A delivery failed, and waits for the next start. ${reason}`);
        return store.deliveries.settle(key, 'failed', reason);
      }
      log[attempts === 0 ? 'info' : 'debug']({ key }, `A delivery will be tried again. ${reason}`);
      await store.deliveries.postpone(delivery, delay, reason);
    }
  }
}
