import type { Relapse } from '../../domain/after-merge.ts';
import type { CaseFile } from '../../domain/case-file.ts';
import { BRIDGED } from '../../domain/ticket.ts';
import { now } from '../../domain/time.ts';
import { renderMendedNote, renderRelapseNote } from '../../render/after-merge.ts';
import { loadCaseFile } from '../case-file.ts';
import type { IncidentServices } from '../context.ts';

/** Where warroom, or the forge at the merge, left the ticket. Any other status is a person's choice. */
const LEFT_BY_THE_FIX = ['done', 'solved', 'in_review'];

/** Links the ticket to the fix that did not hold, and opens it again, once. */
export async function reopenTicket(
  { store, projects, redact }: IncidentServices,
  file: CaseFile,
  relapse: Relapse,
): Promise<void> {
  const { id, project, ticket, tracked } = file.incident;
  if (!ticket || !tracked || relapse.reopened) return;
  const tracker = await projects.tracker(project, ticket);
  const text = redact(renderRelapseNote(file, relapse, now()));
  await tracker.ensureNote(ticket, { key: `${id}-relapse`, text });
  // A ticket that a later incident has taken is that one's to change.
  if ((await store.incidents.ofTicket(project.name, ticket))?.incident.id === id) {
    const stale = LEFT_BY_THE_FIX.includes((await tracker.find(ticket))?.status ?? '');
    await tracker.update(ticket, { removeLabels: [BRIDGED], ...(stale && { status: 'open', assigned: false }) });
  }
  const attempts = await store.ticketRuns.attempts(project.name, ticket);
  const run = attempts.findLast(({ incidentId }) => incidentId === id)?.run ?? id;
  await store.ticketRuns.record({ run, incidentId: id, project: project.name, ticket, outcome: 'open', note: text });
  await store.events.add(id, { actor: 'tracker', text: `Ticket ${ticket}: open again.` });
  await store.records.put(id, 'ticket-outcome', 'open');
  await store.records.put(id, 'relapse', { ...relapse, reopened: true });
}

/** The bug came back under another ticket, or under none, whose fix holds. Nothing else would close the first. */
export async function closeEarlierTicket({ store, projects, redact }: IncidentServices, file: CaseFile): Promise<void> {
  if (!file.failedFix) return;
  const { id, project, ticket, tracked } = (await loadCaseFile(store, file.failedFix.incident)).incident;
  if (!ticket || !tracked || (await store.incidents.ofTicket(project.name, ticket))?.incident.id !== id) return;
  const tracker = await projects.tracker(project, ticket);
  if ((await tracker.find(ticket))?.status !== 'open') return;
  await tracker.ensureNote(ticket, { key: `${id}-mended`, text: redact(renderMendedNote(file, now())) });
  await tracker.update(ticket, { status: 'done' });
}
