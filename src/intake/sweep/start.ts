import type { sweep } from '../../../workflows/sweep.ts';
import type { SweepRequest } from '../../domain/sweep/request.ts';
import { sweepIdOf } from '../../domain/sweep/sweep.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import type { Services } from '../../services/services.ts';
import { digest } from '../../text/digest.ts';
import type { TemporalConnection } from '../../daemon/connection.ts';

/** Equal for equal requests, so that asking again takes up a tick that was interrupted rather than adding one. */
export function sweepWorkflowId({ store }: Services, request: SweepRequest): string {
  return workflowIds.requestedSweep(digest(JSON.stringify([store.id, request])));
}

/** Returns the id of the tick: a new one, or the one that is running under this workflow id. */
export async function startSweep(
  { client, taskQueue }: TemporalConnection,
  workflowId: string,
  request: SweepRequest,
): Promise<string> {
  const { firstExecutionRunId } = await client.workflow.start<typeof sweep>('sweep', {
    workflowId,
    taskQueue,
    args: [request],
    workflowIdConflictPolicy: 'USE_EXISTING',
    staticSummary: request.project ?? 'one tick',
  });
  return sweepIdOf(firstExecutionRunId);
}
