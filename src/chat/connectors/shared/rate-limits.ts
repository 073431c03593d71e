import { setTimeout } from 'node:timers/promises';
import { RateLimitedError } from './errors.ts';

const MOST_TRIES = 5;

/** Ends early, and quietly, when the signal is aborted. */
export function pause(ms: number, signal: AbortSignal): Promise<void> {
  return setTimeout(Math.min(ms, 2 ** 31 - 1), undefined, { signal }).catch(() => {});
}

/** Waits out rate limits for up to `patienceMs` in all, and hands a longer one on. */
export async function waitingOutRateLimits<T>(
  call: () => Promise<T>,
  patienceMs: number,
  signal: AbortSignal,
): Promise<T> {
  for (let tries = 1, left = patienceMs; ; tries++) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof RateLimitedError) || error.retryAfterMs > left || tries === MOST_TRIES) throw error;
      left -= error.retryAfterMs;
      await pause(error.retryAfterMs, signal);
      if (signal.aborted) throw error;
    }
  }
}
