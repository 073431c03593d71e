import { randomUUID } from 'node:crypto';
import { WorkflowNotFoundError } from '@temporalio/client';
import type { approval } from '../../../workflows/approval.ts';
import { UsageError } from '../../domain/errors.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { publishDocument } from '../close.ts';
import { recordNote, requireDecidable } from '../operator.ts';
import type { Services } from '../../services/services.ts';
import type { TemporalConnection } from '../../daemon/connection.ts';
import { resumeIncidents } from './start.ts';

export interface Ruling {
  approve: boolean;
  by?: string;
  reason?: string;
}

/** Needs no Temporal: agents read their notes from the store. Notes with the same `key` are one note. */
export async function addNote(
  services: Services,
  incidentId: string,
  note: { text: string; author?: string },
  key: string = randomUUID(),
): Promise<void> {
  await recordNote(services, incidentId, note, key);
  if ((await services.store.incidents.get(incidentId)).finishedAt) await publishDocument(services, incidentId);
}

/** Asks the run to stop. It still clears its workspaces, releases its ticket and writes its document. */
export async function cancelIncident(
  services: Services,
  connection: TemporalConnection,
  incidentId: string,
): Promise<{ workflowId: string }> {
  const { workflowId, finishedAt } = await services.store.incidents.get(incidentId);
  if (finishedAt) throw new UsageError(`Incident ${incidentId} has finished, so there is nothing to cancel.`);
  try {
    await connection.client.workflow.getHandle(workflowId).cancel();
  } catch (error) {
    if (!(error instanceof WorkflowNotFoundError)) throw error;
    await resumeIncidents(services, connection);
  }
  return { workflowId };
}

/** Approves a fix, which ships it, or rejects it. Returns the workflow that carries the decision out. */
export async function decideIncident(
  services: Services,
  connection: TemporalConnection,
  incidentId: string,
  { approve, ...remark }: Ruling,
): Promise<{ workflowId: string }> {
  if (!(await services.store.incidents.get(incidentId)).finishedAt) {
    throw new UsageError(`Incident ${incidentId} has not finished: decide on it once it has a verdict.`);
  }
  await requireDecidable(services, incidentId);
  const workflowId = workflowIds.approval(incidentId);
  await connection.client.workflow.signalWithStart<typeof approval, [object]>('approval', {
    workflowId,
    taskQueue: connection.taskQueue,
    args: [{ incidentId }],
    signal: approve ? 'approve' : 'reject',
    signalArgs: [remark],
  });
  return { workflowId };
}
