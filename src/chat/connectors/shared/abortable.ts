/** Gives one request a signal of its own, so that no library leaves a listener on one that lives for months. */
export async function abortable<T>(
  signal: AbortSignal | undefined,
  request: (own: AbortController) => Promise<T>,
): Promise<T> {
  const own = new AbortController();
  const abort = (): void => own.abort();
  signal?.throwIfAborted();
  signal?.addEventListener('abort', abort);
  try {
    return await request(own);
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}
