import { z } from 'zod';
import type { ProjectChoice } from '../../config/select-project.ts';
import { words } from '../../domain/request-fields.ts';
import type { ReviewRequest } from '../../domain/review/request.ts';
import { type RunKind, requireRun } from '../../services/runs.ts';
import type { Tool } from '../../services/tool.ts';
import type { Backend } from '../backend.ts';
import { watchRun } from '../queries/progress.ts';
import type { Caller } from '../security/caller.ts';

/** The daemon, or the `warroom mcp` process. */
export interface Host extends Backend {
  /** Who calls over HTTP. Whoever runs `warroom mcp` has the data folder, and needs no token. */
  caller?: Caller;
  /** Where the assistant works. The daemon cannot know. */
  workingFolder?: string;
  /** Resolves once Temporal and a worker are there, so that a run can start or go on. */
  ready(): Promise<void>;
  /** The repository that a request means, in a form that any process can use. */
  repoOf(choice: ProjectChoice): string | undefined;
  /** Likewise for a review, which is of the checkout that the assistant works in even where a project is configured. */
  repoToReview(request: ReviewRequest): string | undefined;
}

export type HostTool = Tool<Host & { signal: AbortSignal }, object>;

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
