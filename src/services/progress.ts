import { Status, withProgress } from '../workspace/progress.ts';
import type { Services } from './services.ts';

/** Whose work a step is, and what to call it until it names a phase. */
export interface StepLabel {
  runId: string;
  actor: string;
  title: string;
}

const FIRST_STATUS_MS = 3000;
const STATUS_EVERY_MS = 7000;

/**
 * Shows the progress of `work` among the run's live events, which the terminal and the dashboard follow. `label` is
 * asked only once there is something to show, and gives null for work that belongs to no run.
 */
export async function withRunProgress<T>(
  { store, redact, log }: Services<'events'>,
  label: () => Promise<StepLabel | null>,
  work: () => Promise<T>,
): Promise<T> {
  const status = new Status();
  let writing: Promise<void> | null = null;
  const write = async (line?: string): Promise<void> => {
    const step = await label();
    if (step) await store.events.setStatus(step.runId, step.actor, line ?? status.describe(step.title, redact));
  };
  // While the database is slow, lines are dropped rather than piled up.
  const show = (line?: string): void => {
    writing ??= write(line)
      .catch((err) => log.warn({ err }, 'Progress was not stored.'))
      .finally(() => {
        writing = null;
      });
  };
  const tick = (): void => {
    show();
    timer = setTimeout(tick, STATUS_EVERY_MS);
  };
  let timer = setTimeout(tick, FIRST_STATUS_MS);
  try {
    return await withProgress((line) => show(redact(line)), work, status);
  } finally {
    clearTimeout(timer);
    await writing;
  }
}
