import { randomBytes } from 'node:crypto';
import { WorkflowExecutionAlreadyStartedError, WorkflowNotFoundError } from '@temporalio/client';
import type { incident, windUp } from '../../../workflows/incident.ts';
import type { IncidentRequest } from '../../domain/request.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { ensureIncident, type Intake, requestHash, slugFor } from '../intake.ts';
import type { Services } from '../../services/services.ts';
import type { TemporalConnection } from '../../daemon/connection.ts';
import { daemonIsRunning } from '../../daemon/presence.ts';

export interface Admission extends Intake {
  /** An interrupted run of the same request is taken up, rather than paid for twice. */
  resumed: boolean;
}

/**
 * Gives a request its incident. With a daemon running, the daemon's settings decide, in the workflow's first step.
 * Otherwise it is checked and stored here: bad input fails before Temporal starts, and a good one outlives an outage.
 */
export async function admit(services: Services, request: IncidentRequest): Promise<Admission> {
  const [earlier] = await services.store.incidents.unfinished(requestHash(request));
  if (earlier) return { request, id: earlier.incident.id, workflowId: earlier.workflowId, resumed: true };

  const id = randomBytes(4).toString('hex');
  const slug = slugFor({ ...request, complaint: request.complaint && services.redact(request.complaint) });
  const intake = { request, id, workflowId: workflowIds.incident(slug, id) };
  if (!daemonIsRunning(services.settings)) await ensureIncident(services, intake);
  return { ...intake, resumed: false };
}

/** Starts the incident's workflow, unless it has been started before. */
export async function startIncident(
  { client, taskQueue }: TemporalConnection,
  { request, id, workflowId }: Intake,
): Promise<void> {
  try {
    await client.workflow.start<typeof incident>('incident', {
      workflowId,
      taskQueue,
      args: [{ ...request, id }],
      workflowIdReusePolicy: 'REJECT_DUPLICATE',
      staticSummary: request.ticket ?? request.project,
      priority: { fairnessKey: id },
    });
  } catch (error) {
    if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
  }
}

async function isRunning({ client }: TemporalConnection, workflowId: string): Promise<boolean | 'unknown'> {
  try {
    return (await client.workflow.getHandle(workflowId).describe()).status.name === 'RUNNING';
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return 'unknown';
    throw error;
  }
}

/**
 * Makes sure that every unfinished incident has a workflow. One that was stored while Temporal was out of reach is
 * started. One whose workflow was terminated is wound up, or it would hold its ticket and its slot for ever.
 */
export async function resumeIncidents({ store }: Services, connection: TemporalConnection): Promise<void> {
  for (const {
    incident: { id, complaint },
    workflowId,
  } of await store.incidents.unfinished()) {
    const running = await isRunning(connection, workflowId);
    if (running === 'unknown') await startIncident(connection, { request: { complaint }, id, workflowId });
    if (running !== false || (await store.incidents.get(id)).finishedAt) continue;
    const options = {
      workflowId: workflowIds.windUp(id),
      taskQueue: connection.taskQueue,
      workflowIdConflictPolicy: 'USE_EXISTING',
    } as const;
    await connection.client.workflow.start<typeof windUp>('windUp', { ...options, args: [{ incidentId: id }] });
  }
}
