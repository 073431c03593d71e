import { createRedactor } from '../domain/redact.ts';
import { Status, withProgress } from '../workspace/progress.ts';
import { say, silentForMs } from './output.ts';

/** Longer than a step takes to show its own status, which says more. */
const SILENCE_MS = 9000;
const CHECK_EVERY_MS = 250;

/** Says what `command` is waiting for whenever it has been silent for long. One that is idle, or asks, stays so. */
export async function breakingSilence<T>(command: () => Promise<T>): Promise<T> {
  const status = new Status();
  const timer = setInterval(() => {
    const waitedMs = Date.now() - Math.min(...[...status.tasks].map(({ since }) => since));
    // A daemon has been silent for long, but its quick tasks are no news.
    if (silentForMs() >= SILENCE_MS && waitedMs >= CHECK_EVERY_MS * 2)
      say(status.describe(null, createRedactor(process.env)));
  }, CHECK_EVERY_MS);
  try {
    return await withProgress(say, command, status);
  } finally {
    clearInterval(timer);
  }
}
