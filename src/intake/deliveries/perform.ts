import { WorkflowNotFoundError } from '@temporalio/client';
import { selectProject } from '../../config/select-project.ts';
import type { InvestigateAction, LookAction, ReviewAction } from '../../domain/delivery.ts';
import { WarroomError } from '../../domain/errors.ts';
import { isClosed } from '../../domain/ticket.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import { fileAlert } from '../alerts/file-alert.ts';
import type { Services } from '../../services/services.ts';
import type { StoredDelivery } from '../../store/deliveries.ts';
import { digest } from '../../text/digest.ts';
import type { TemporalConnection } from '../../daemon/connection.ts';
import type { DeliveryHandler } from './dispatcher.ts';
import { type PersistentConnection, withConnection } from '../../daemon/persistent-connection.ts';
import { startIncident } from '../../incident/use-cases/start.ts';
import { startPullRequestReview } from '../../review/use-cases/start.ts';

/** A claim would reopen it. A tracker that cannot be read holds up no run, for the delivery has the ticket's text. */
async function hasClosed({ settings, projects }: Services, project: string, id: string): Promise<boolean> {
  try {
    const tracker = await projects.tracker(selectProject(settings.config, { project }, settings.home), id);
    const ticket = await tracker.find(id);
    return ticket !== null && isClosed(ticket.status);
  } catch (error) {
    if (error instanceof WarroomError) return false;
    throw error;
  }
}

/** Both ids follow from the key, so a repeat after a kill starts nothing. */
async function investigate(
  services: Services,
  temporal: Pick<PersistentConnection, 'current'>,
  key: string,
  { kind: _, ...request }: InvestigateAction,
): Promise<string> {
  // This is where the echo of our own claim ends. A race that gets past it is settled by the workflow's first step.
  const latest = await services.store.incidents.ofTicket(request.project, request.ticket);
  if (latest && !latest.finishedAt) return `Incident ${latest.incident.id} is at work on it already.`;
  if (await hasClosed(services, request.project, request.ticket)) return `Ticket ${request.ticket} is closed.`;
  const id = digest(key).slice(0, 10);
  const workflowId = workflowIds.ticketIncident(request.project, request.ticket, id);
  await withConnection(temporal, (connection) => startIncident(connection, { request, id, workflowId }));
  return `Started workflow ${workflowId}.`;
}

async function look({ client }: TemporalConnection, { project, branch }: LookAction): Promise<string> {
  try {
    await client.workflow.getHandle(workflowIds.follow(project, branch)).signal('look');
    return `Told the follower of ${branch} to look.`;
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return `Nothing follows ${branch}.`;
    throw error;
  }
}

async function review(services: Services, connection: TemporalConnection, action: ReviewAction): Promise<string> {
  const start = await startPullRequestReview(services, connection, action);
  return start.outcome === 'started' ? `Started workflow ${start.workflowId}.` : start.reason;
}

export function createDeliveryHandler(
  services: Services,
  temporal: Pick<PersistentConnection, 'current'>,
): DeliveryHandler {
  return {
    // An alert becomes a ticket without Temporal.
    limitedTo: () => (temporal.current ? undefined : 'alert'),
    perform({ key, action, receivedAt }: StoredDelivery): Promise<string> {
      switch (action.kind) {
        case 'alert':
          return fileAlert(services, action, receivedAt);
        case 'investigate':
          return investigate(services, temporal, key, action);
        case 'look':
          return withConnection(temporal, (connection) => look(connection, action));
        case 'review':
          return withConnection(temporal, (connection) => review(services, connection, action));
      }
    },
  };
}
