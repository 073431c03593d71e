import { type Logger, LogLevel, type WebClientOptions } from '@slack/web-api';
import { abortable } from '../shared/abortable.ts';

const ignore = (): void => {};

/** The SDKs would write to the console. What matters reaches the caller as an error, or as health. */
export const SILENT: Logger = {
  debug: ignore,
  info: ignore,
  warn: ignore,
  error: ignore,
  setLevel: ignore,
  setName: ignore,
  getLevel: () => LogLevel.ERROR,
};

/** A retry inside the SDK would post again without looking for the first post. */
export function clientOptions(apiUrl: string, signal?: AbortSignal): WebClientOptions {
  return {
    slackApiUrl: apiUrl,
    retryConfig: { retries: 0 },
    rejectRateLimitedCalls: true,
    logger: SILENT,
    timeout: 30_000,
    fetch: (url, init) =>
      abortable(signal, (own) => {
        init?.signal?.addEventListener('abort', () => own.abort());
        return fetch(url, { ...init, signal: own.signal });
      }),
  };
}

interface Page {
  response_metadata?: { next_cursor?: string };
}

export async function* pages<T extends Page>(read: (cursor: string | undefined) => Promise<T>): AsyncGenerator<T> {
  let cursor: string | undefined;
  do {
    const page = await read(cursor);
    yield page;
    cursor = page.response_metadata?.next_cursor;
  } while (cursor);
}
