import { withProgress } from '../workspace/progress.ts';
import type { Services } from './services.ts';

/** Shows the progress of `work` among the run's live events, which the terminal and the dashboard follow. */
export function withRunProgress<T>(
  { store, redact, log }: Services<'events'>,
  runId: string,
  actor: string,
  work: () => Promise<T>,
): Promise<T> {
  const add = (text: string): Promise<void> => store.events.add(runId, { actor, text: redact(text), level: 'detail' });
  return withProgress((text) => void add(text).catch((err) => log.warn({ err }, 'Progress was not stored.')), work);
}
