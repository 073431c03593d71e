import { selectProject } from '../../config/select-project.ts';
import type { DismissAction, InvestigateAction, LookAction, ReviewAction } from '../../domain/delivery.ts';
import { WarroomError } from '../../domain/errors.ts';
import { isClosed } from '../../domain/ticket.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import type { Services } from '../../services/services.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import type { StoredDelivery } from '../../store/deliveries.ts';
import { digest } from '../../text/digest.ts';
import { fileAlert, type RecordRelapse } from '../alerts/file-alert.ts';
import { followBuild } from '../builds/follow-build.ts';
import type { CommandUseCases } from '../commands/order.ts';
import { performCommand } from '../commands/perform-command.ts';
import { announceComment } from '../tickets/answers.ts';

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
  { services, workflows }: UseCaseContext,
  key: string,
  { kind: _, ...request }: InvestigateAction,
): Promise<string> {
  // This is where the echo of our own claim ends. A race that gets past it is settled by the workflow's first step.
  const latest = await services.store.incidents.ofTicket(request.project, request.ticket);
  if (latest && !latest.finishedAt) return `Incident ${latest.incident.id} is at work on it already.`;
  if (await hasClosed(services, request.project, request.ticket)) return `Ticket ${request.ticket} is closed.`;
  const id = digest(key).slice(0, 10);
  const workflowId = workflowIds.ticketIncident(request.project, request.ticket, id);
  await workflows.start('incident', workflowId, { ...request, id });
  return `Started workflow ${workflowId}.`;
}

async function look({ workflows }: UseCaseContext, { project, branch }: LookAction): Promise<string> {
  const told = await workflows.signal(workflowIds.follow(project, branch), 'look');
  return told ? `Told the follower of ${branch} to look.` : `Nothing follows ${branch}.`;
}

interface UseCases {
  commands: CommandUseCases;
  recordRelapse: RecordRelapse;
  start(context: UseCaseContext, action: ReviewAction): Promise<string>;
  dismiss(context: UseCaseContext, action: DismissAction): Promise<string>;
}

/** Does what a webhook or a label asked for, and says what came of it. */
export function performDelivery(
  context: UseCaseContext,
  delivery: StoredDelivery,
  useCases: UseCases,
): Promise<string> {
  const { key, action, receivedAt } = delivery;
  switch (action.kind) {
    case 'alert':
      return fileAlert(context.services, action, receivedAt, useCases.recordRelapse);
    case 'investigate':
      return investigate(context, key, action);
    case 'build':
      return followBuild(context, action);
    case 'command':
      return performCommand(context, { ...delivery, action }, useCases.commands);
    case 'answer':
      return announceComment(context, action);
    case 'look':
      return look(context, action);
    case 'review':
      return useCases.start(context, action);
    case 'dismiss':
      return useCases.dismiss(context, action);
  }
}
