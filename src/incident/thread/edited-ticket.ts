import { isDeepStrictEqual } from 'node:util';
import { reproductionIn } from '../../evidence/ticket-reproduction.ts';
import type { IncidentServices } from '../context.ts';
import type { Subject } from '../subject.ts';

/** Whether the ticket's body was edited since warroom's question. An edit that keeps the failed reproduction is none. */
export async function isEditedSinceQuestion(
  { store, redact }: IncidentServices,
  project: string,
  { ticket, bodyDigest, complaint }: Subject,
): Promise<boolean> {
  if (!ticket || !bodyDigest) return false;
  const latest = await store.incidents.ofTicket(project, ticket);
  if (!latest) return false;
  // A ticket is asked once, by any of its incidents.
  const attempts = await store.ticketRuns.attempts(project, ticket);
  for (const id of new Set([latest.incident.id, ...attempts.map(({ incidentId }) => incidentId)])) {
    const question = await store.records.get(id, 'question');
    if (!question) continue;
    if (question.body === bodyDigest) return false;
    const { incident } = await store.incidents.get(id);
    return !isDeepStrictEqual(reproductionIn(redact(complaint)), reproductionIn(incident.complaint));
  }
  return false;
}
