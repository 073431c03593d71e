import { setMaxListeners } from 'node:events';

/** Work that lasts as long as the daemon. It returns soon after `stop` aborts, or earlier if it has nothing to do. */
export type BackgroundTask = (stop: AbortSignal) => Promise<void>;

/** Runs all at once. The first to fail stops the others, and its error is thrown when they have ended. */
export async function runBackgroundTasks(signal: AbortSignal, tasks: BackgroundTask[]): Promise<void> {
  const failed = new AbortController();
  const stop = AbortSignal.any([signal, failed.signal]);
  // Every loop of every task listens, which Node would take for a leak.
  setMaxListeners(0, stop);
  const running = tasks.map(async (task) => task(stop));
  try {
    await Promise.all(running);
  } finally {
    failed.abort();
    await Promise.allSettled(running);
  }
}
