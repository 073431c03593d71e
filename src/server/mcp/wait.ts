import { z } from 'zod';
import { words } from '../../domain/request-fields.ts';
import { type RunKind, requireRun } from '../../services/runs.ts';
import { watchRun } from '../queries/progress.ts';
import type { Host } from './host.ts';

const EVENTS_SHOWN = 5;

export const runRefSchema = z.strictObject({
  id: words(200),
  // Most clients give up on a call after a minute.
  waitSeconds: z.int().min(0).max(50).default(0).describe('How long to wait for it to finish before answering.'),
});

/** Waits for the run to finish, or for the time to pass, and says where it is. */
export async function awaitRun(
  host: Host & { signal: AbortSignal },
  kind: RunKind,
  { id, waitSeconds }: z.infer<typeof runRefSchema>,
): Promise<{ finished: boolean; progress: string[] }> {
  const run = await requireRun(host, kind, id);
  let { finished } = run;
  if (!finished && waitSeconds > 0) {
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), waitSeconds * 1000);
    try {
      await host.ready();
      for await ({ finished } of watchRun(host, run, 0, AbortSignal.any([host.signal, stop.signal])))
        if (finished) break;
    } finally {
      clearTimeout(timer);
    }
  }
  const events = finished ? [] : await host.services.store.events.latest(run.id, EVENTS_SHOWN);
  return { finished, progress: events.map(({ actor, text }) => `${actor}: ${text}`) };
}
