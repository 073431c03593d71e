import type { AnswerAction } from '../../domain/delivery.ts';
import { awaitsAnswer } from '../../domain/reporter-question.ts';
import { workflowIds } from '../../domain/workflow-ids.ts';
import type { UseCaseContext } from '../../services/workflows.ts';
import type { IntakeServices } from '../context.ts';

type Place = Omit<AnswerAction, 'kind'>;

export const NOTHING_AWAITED = 'No answer is awaited on this ticket.';

/** The id of the incident that waits for an answer on a ticket, if one does. */
export async function waitingIncident({ store }: IntakeServices, { project, ticket }: Place): Promise<string | null> {
  const id = (await store.incidents.ofTicket(project, ticket))?.incident.id;
  return id && awaitsAnswer({ question: await store.records.get(id, 'question') }) ? id : null;
}

/** The wait reads the ticket for itself, so it does not matter here who wrote what. */
export async function announceComment({ services, workflows }: UseCaseContext, place: Place): Promise<string> {
  const id = await waitingIncident(services, place);
  const told = id && (await workflows.signal(workflowIds.answer(id), 'look'));
  return told ? `Told incident ${id} to look for its answer.` : NOTHING_AWAITED;
}
