import { BRIDGED, NEEDS_WARROOM } from '../domain/ticket.ts';
import { ticketOutcome } from '../domain/ticket-outcome.ts';
import { now } from '../domain/time.ts';
import { hearsComments } from '../integrations/project-tracker.ts';
import { renderTicketNote } from '../render/ticket-note.ts';
import { reopenTicket } from './after-merge/reopen-ticket.ts';
import { loadCaseFile } from './case-file.ts';
import type { IncidentContext } from './context.ts';
import { showOutcome, showRunState } from './status-comment.ts';

export interface CloseOut {
  incidentId: string;
  /** Set by a run that only ships again. Otherwise the outcome goes to the incident's latest attempt. */
  run?: string;
}

/** Shows in the tracker that warroom has taken the ticket. */
export async function claimTicket(context: IncidentContext, incidentId: string): Promise<void> {
  const { project, ticket, tracked } = (await context.store.incidents.get(incidentId)).incident;
  if (!ticket || !tracked) return;
  const tracker = await context.projects.tracker(project, ticket);
  await tracker.update(ticket, { status: 'in_progress', addLabels: [NEEDS_WARROOM, BRIDGED], assigned: true });
  await context.store.events.add(incidentId, { actor: 'tracker', text: `Claimed ticket ${ticket}.` });
  await showRunState(context, incidentId, 'queued');
}

/** Records the run's one attempt, and gives the ticket its status, and the run's comment its outcome. */
export async function closeOutTicket(context: IncidentContext, { incidentId, run: given }: CloseOut): Promise<void> {
  const { store, redact } = context;
  const file = await loadCaseFile(store, incidentId);
  const { project, ticket, tracked } = file.incident;
  if (!ticket || !tracked) return;

  const outcome = ticketOutcome(file);
  const { status } = outcome;
  const attempts = await store.ticketRuns.attempts(project.name, ticket);
  const run = given ?? attempts.findLast((attempt) => attempt.incidentId === incidentId)?.run ?? incidentId;
  const text = redact(renderTicketNote(file, outcome, now(), hearsComments(project, context.settings.env, ticket)));
  // Reopening records the attempt itself.
  if (!file.relapse) {
    await store.ticketRuns.record({ run, incidentId, project: project.name, ticket, outcome: status, note: text });
  }

  const tracker = await context.projects.tracker(project, ticket);
  const key = [run, status, file.decision?.outcome, file.aftermath?.outcome].filter(Boolean).join('-');
  await showOutcome(tracker, { id: incidentId, ticket }, { key, text });
  if (file.relapse) return reopenTicket(context, file, file.relapse);
  // A ticket that a person has closed stays closed, and one that a later incident has taken is that one's to change.
  const closed = ['done', 'cancelled'].includes((await tracker.find(ticket))?.status ?? '');
  const latest = await store.incidents.ofTicket(project.name, ticket);
  if (latest?.incident.id === incidentId || status === 'done') {
    const released = status === 'open' ? [BRIDGED] : [];
    const assigned = status === 'solved' || status === 'done' ? undefined : false;
    await tracker.update(ticket, {
      status: closed ? undefined : status,
      removeLabels: [NEEDS_WARROOM, ...released],
      assigned,
    });
  }
  await store.records.put(incidentId, 'ticket-outcome', status);
  await store.events.add(incidentId, { actor: 'tracker', text: `Ticket ${ticket}: ${status}.`, occasion: run });
}

/** A tracker that is down fails no incident; the document and the report say what was left undone. */
export async function recordTicketFailure(
  { store, redact }: IncidentContext,
  incidentId: string,
  cause: string,
): Promise<void> {
  const text = `The ticket could not be updated. ${redact(cause)}`;
  await store.records.put(incidentId, 'ticket-outcome', text);
  await store.events.add(incidentId, { actor: 'tracker', text });
}
