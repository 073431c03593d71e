import { parseSweepRequest, type SweepRequest } from '../../domain/sweep/request.ts';
import { sweepIdOf } from '../../domain/sweep/sweep.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import type { Started, UseCaseContext } from '../../services/workflows.ts';
import { digest } from '../../text/digest.ts';
import { inboxDir } from './inbox-files.ts';

/** Equal requests share a workflow, so that asking again takes up a tick that was interrupted rather than adding one. */
export async function startSweep({ services, workflows }: UseCaseContext, input: SweepRequest): Promise<Started> {
  const request = parseSweepRequest(input);
  // Any worker may run the tick, and it is this machine's inbox that was asked for.
  await services.files.publish(inboxDir(services.settings));
  const workflowId = workflowIds.requestedSweep(digest(JSON.stringify([services.store.id, request])));
  return { id: sweepIdOf((await workflows.start('sweep', workflowId, request)) ?? ''), workflowId };
}
