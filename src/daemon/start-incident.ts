import { randomBytes } from 'node:crypto';
import { WorkflowExecutionAlreadyStartedError, type WorkflowIdReusePolicy } from '@temporalio/client';
import type { incident } from '../../workflows/incident.ts';
import type { IncidentRequest } from '../domain/request.ts';
import { ensureIncident, type Intake, requestHash, slugFor } from '../incidents/intake.ts';
import type { Services } from '../services/services.ts';
import type { Link } from './link.ts';
import { daemonIsRunning } from './presence.ts';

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
  const slug = slugFor({ ...request, complaint: services.redact(request.complaint) });
  const intake = { request, id, workflowId: `incident-${slug}-${id}` };
  if (!daemonIsRunning(services.settings)) await ensureIncident(services, intake);
  return { ...intake, resumed: false };
}

/** Starts the incident's workflow unless it runs or has completed. One that failed or was terminated starts again. */
export async function startIncident(
  { client, taskQueue }: Link,
  { request, id, workflowId }: Intake,
  reuse: WorkflowIdReusePolicy = 'ALLOW_DUPLICATE_FAILED_ONLY',
): Promise<void> {
  try {
    await client.workflow.start<typeof incident>('incident', {
      workflowId,
      taskQueue,
      args: [{ ...request, id }],
      workflowIdReusePolicy: reuse,
      staticSummary: slugFor(request),
      priority: { fairnessKey: id },
    });
  } catch (error) {
    if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
  }
}

/** Starts the incidents that were stored while Temporal was out of reach. Those that it knows of go on by themselves. */
export async function resumeIncidents({ store }: Services, link: Link): Promise<void> {
  for (const { incident, workflowId } of await store.incidents.unfinished()) {
    await startIncident(
      link,
      { request: { complaint: incident.complaint }, id: incident.id, workflowId },
      'REJECT_DUPLICATE',
    );
  }
}
