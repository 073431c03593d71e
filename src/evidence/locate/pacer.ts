import { setImmediate } from 'node:timers/promises';

const SLICE_MS = 20;

/** Awaited inside a long loop, the result lets the worker's heartbeats and other activities run every few moments. */
export function createPacer(signal?: AbortSignal): () => Promise<void> {
  let since = performance.now();
  return async () => {
    signal?.throwIfAborted();
    if (performance.now() - since < SLICE_MS) return;
    await setImmediate();
    since = performance.now();
  };
}
