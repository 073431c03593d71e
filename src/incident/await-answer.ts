import type { CaseFile } from '../domain/case-file.ts';
import { needsNobody, type WaitEnding } from '../domain/reporter-question.ts';
import type { IncidentRequest } from '../domain/request.ts';
import { isClosed } from '../domain/ticket.ts';
import { workflowIds } from '../domain/workflow-ids.ts';
import { reproductionIn } from '../evidence/ticket-reproduction.ts';
import { describeWait, renderEndOfWait } from '../render/reporter-question.ts';
import { digest } from '../text/digest.ts';
import { askAgain } from './ask-again.ts';
import { loadCaseFile } from './case-file.ts';
import { closeIncident } from './close.ts';
import type { IncidentServices } from './context.ts';
import { slugFor } from './intake.ts';
import { answersIn } from './thread/comments.ts';

export interface Look {
  /** Null while there is reason to wait. */
  ending: WaitEnding | null;
  /** The incident to start, once the answer has come. */
  next?: { workflowId: string; request: IncidentRequest };
}

/** The same request, but for the reproduction that came with it: that has failed, and would shut out the answer's. */
async function goOn(services: IncidentServices, file: CaseFile): Promise<Look> {
  const { repro: _, reproFiles: __, reproLeftOut: ___, complaint, ...asked } = await askAgain(services, file);
  const id = digest(`retry ${file.incident.id}`).slice(0, 8);
  const request = { ...asked, id, ...(complaint && !reproductionIn(complaint) && { complaint }) };
  const workflowId = workflowIds.incident(slugFor(request), id);
  return { ending: { outcome: 'answered', next: id }, next: { workflowId, request } };
}

/** Reads the ticket, and changes nothing. */
export async function lookForAnswer(services: IncidentServices, incidentId: string): Promise<Look> {
  const { store, projects } = services;
  const file = await loadCaseFile(store, incidentId);
  const { project, ticket: ticketId } = file.incident;
  if (!file.question || !ticketId || file.cancelled) return { ending: { outcome: 'cancelled' } };
  if (file.question.ending) return { ending: file.question.ending };
  const latest = (await store.incidents.ofTicket(project.name, ticketId))?.incident.id ?? incidentId;
  if (latest !== incidentId) return { ending: { outcome: 'superseded', next: latest } };

  const tracker = await projects.tracker(project, ticketId);
  const ticket = await tracker.find(ticketId);
  if (!ticket || isClosed(ticket.status)) return { ending: { outcome: 'closed' } };
  const isEdited = digest(ticket.body) !== file.question.body;
  return isEdited || answersIn(await tracker.comments(ticketId)).length > 0 ? goOn(services, file) : { ending: null };
}

/** Records the ending in the store and the document. A reporter who is left waiting is told. */
export async function endWait(services: IncidentServices, incidentId: string, given: WaitEnding): Promise<void> {
  const { store, projects } = services;
  const file = await loadCaseFile(store, incidentId);
  const { project, ticket } = file.incident;
  if (!file.question || !ticket) return;
  // An incident that has started cannot be called back by a cancellation that came a moment before.
  const question = { ...file.question, ending: 'next' in given ? given : (file.question.ending ?? given) };
  await store.records.put(incidentId, 'question', question);
  if (given.outcome === 'answered') {
    for (const [key, note] of await store.records.all(incidentId, 'note'))
      await store.records.put(given.next, 'note', note, key);
  }
  await store.events.add(incidentId, { actor: 'tracker', text: describeWait(question) });
  await closeIncident(services, incidentId);
  if (needsNobody(question)) return;
  const tracker = await projects.tracker(project, ticket);
  await tracker.ensureNote(ticket, { key: 'question-unanswered', text: renderEndOfWait(question) });
}
